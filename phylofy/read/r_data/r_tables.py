"""R's data frames and matrices as tables."""

from typing import Any

import numpy as np

from phylofy.errors import DamagedFileError
from phylofy.read.r_data.r_values import RValue
from phylofy.read.tables.table import Table, cell_text, typed_table


def is_r_table(value: RValue) -> bool:
    shape = value.attributes.get("dim")
    if shape is not None and value.kind in ("numbers", "strings"):
        return len(shape.items) == 2 and min(shape.items) > 1
    return value.kind == "list" and "data.frame" in value.strings("class")


def r_table(value: RValue, place: str, decimal: str | None) -> Table:
    """A data frame or a matrix, or a vector as one column. Row names come last, with no heading."""
    columns = r_columns(value)
    heading = [name for name, _ in columns]
    cells = [column for _, column in columns]
    if (labels := _row_names(value)) and not all(label.isdigit() for label in labels):
        heading, cells = [*heading, ""], [*cells, labels]
    rows = zip(*cells, strict=False)
    return typed_table(rows, place, decimal, heading if any(heading) else [])


def r_columns(value: RValue) -> list[tuple[str, Any]]:
    if value.kind == "list":
        return [
            (name, column.items)
            for name, column in zip(value.strings("names"), value.items, strict=False)
            if column.kind in ("numbers", "strings") and not is_r_table(column)
        ]
    if not is_r_table(value):
        return [("", value.items)]
    if np.prod(value.attributes["dim"].items) != len(value.items):
        raise DamagedFileError("an R matrix does not have the size that it states. Save it again.")
    columns = np.array(value.items, object).reshape(int(value.attributes["dim"].items[1]), -1)
    return list(zip(_dimension_names(value, 1) or [""] * len(columns), columns, strict=False))


def _row_names(value: RValue) -> list[str]:
    if value.kind == "list":
        return value.strings("row.names")
    return _dimension_names(value, 0) or value.strings("names")


def _dimension_names(value: RValue, axis: int) -> list[str]:
    names = value.attributes.get("dimnames", RValue("other")).items
    return list(map(cell_text, names[axis].items)) if len(names) > axis else []
