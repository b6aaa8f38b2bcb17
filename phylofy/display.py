"""What every result shares: it prints as a table in a terminal and in a notebook."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

Record = dict[str, Any]


class Result(ABC):
    """Rendering lives in `phylofy.report`, which is imported only when a result is shown."""

    _kind: ClassVar[str]

    @abstractmethod
    def to_dict(self) -> Record:
        """The result as strict JSON values, with None for what is missing."""

    def table(self) -> Any:
        """The result's main table, as a pandas DataFrame."""
        import pandas

        from phylofy.report.rows import result_rows

        return pandas.DataFrame(result_rows(self._kind, self.to_dict()))

    def __repr__(self) -> str:
        from phylofy.report.sections import result_sections
        from phylofy.report.text import as_text

        return as_text(result_sections(self._kind, self.to_dict())).rstrip("\n")

    def _repr_html_(self) -> str:
        from phylofy.report.html import as_fragment
        from phylofy.report.sections import result_sections

        return as_fragment(result_sections(self._kind, self.to_dict()))


def number(value: Any) -> float | None:
    """A JSON number: None in place of NaN and the infinities."""
    return None if value is None or not -float("inf") < value < float("inf") else float(value)
