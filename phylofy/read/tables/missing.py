"""Numbers that stand for a missing value, such as -999."""

import re
from itertools import product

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
# NetCDF and GrADS fill gaps with 1e20 or more, which no age or measurement reaches.
FILL_VALUE = 1e20
# Among other negative values -99 may be a measurement, but from this down it is a code.
_SURELY_A_CODE = -999
# A gap this many times the range of the other values shows -1000 among sea levels of -130 to 0.
_FAR = 5


def missing_codes(table: Table, values: Array) -> npt.NDArray[np.bool_]:
    """Where the values are a code that the remarks declare, or a customary one far from the rest.

    A sea level of -99 among others from -120 to 0 is a value.
    """
    declared = [
        float(found[1] or found[2]) for text in table.remarks if (found := _DECLARED.search(text))
    ]
    # "Missing values: 0" may as well count them.
    coded = np.isin(values, [code for code in declared if not 0 <= code < 99])
    coded |= np.abs(values) >= FILL_VALUE
    distinct = np.unique(values[np.abs(values) > 9.9]).tolist()  # no customary code is smaller
    suspect = np.isin(values, [v for v in distinct if _CUSTOMARY.fullmatch(f"{v:.10g}")])
    rest = values[~(coded | suspect | np.isnan(values))]
    if len(rest) > 1:
        margin = np.ptp(rest)
        coded |= suspect & (values < rest.min()) & ((values <= _SURELY_A_CODE) | (rest.min() >= 0))
        coded |= suspect & ((values < rest.min() - margin) | (values > rest.max() + margin))
    return coded


def far_values(values: Array, least: float) -> list[float]:
    """Values of size ``least`` or more that stand apart as an undeclared code for a gap would.

    Up to two at each end are set aside together, since one code would hide another. Three must be
    left to show the usual range. A negative one stands apart from positive ones at any distance.
    """
    distinct, found = np.unique(values), list[float]()
    for low, high in product(range(3), repeat=2):
        rest = distinct[low : max(len(distinct) - high, 0)]
        if len(rest) < 3 or low + high <= len(found):
            continue
        ends = np.concatenate([distinct[:low], distinct[len(distinct) - high :]])
        gaps = np.maximum(rest[0] - ends, ends - rest[-1])
        apart = (gaps > _FAR * (rest[-1] - rest[0])) | ((ends < 0) & (rest[0] >= 0))
        if (apart & (abs(ends) >= least)).all():
            found = ends.tolist()
    return found
