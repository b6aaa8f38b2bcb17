"""Numbers that stand for a missing value, such as -999."""

import re

import numpy as np
import numpy.typing as npt

from phylofy.read.tables.table import Table
from phylofy.values import Array

_DECLARED = re.compile(
    r"(?:missing|no[ _-]?data|fill[ _]?value)[a-z_ ()]{0,30}[:=,\s]\s*"
    r"\"?(-?\d+(?:\.\d+)?)\"?[\s.,;]*$"
    r"|(-\d+(?:\.\d+)?) ?(?:=|:|is|means|marks|indicates|denotes|for) (?:a )?(?:missing|no data)",
    re.IGNORECASE,
)
_CUSTOMARY = re.compile(r"-9{2,}(?:\.9+)?|9{3,}(?:\.9+)?|99\.9+|-9\.9{2,}|-8{3,}|-7{3,}|-3276[78]")
_TOO_LARGE = 1e20


def missing_codes(table: Table, values: Array) -> npt.NDArray[np.bool_]:
    """Where the values are a code that the remarks declare, or a customary one far from the rest.

    A sea level of -99 among others from -120 to 0 is a value.
    """
    declared = [
        float(found[1] or found[2]) for text in table.remarks if (found := _DECLARED.search(text))
    ]
    # "Missing values: 0" may as well count them.
    coded = np.isin(values, [code for code in declared if not 0 <= code < 99])
    coded |= np.abs(values) >= _TOO_LARGE
    distinct = np.unique(values[np.abs(values) > 9.9]).tolist()
    suspect = np.isin(values, [v for v in distinct if _CUSTOMARY.fullmatch(f"{v:.10g}")])
    rest = values[~(coded | suspect | np.isnan(values))]
    if len(rest) > 1:
        margin = np.ptp(rest)
        coded |= suspect & (values < rest.min()) & ((values <= -999) | (rest.min() >= 0))
        coded |= suspect & ((values < rest.min() - margin) | (values > rest.max() + margin))
    return coded
