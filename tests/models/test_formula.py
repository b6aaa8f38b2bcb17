import contextlib
import random

import numpy as np
import pytest
from support import SEED

from phylofy import PhylofyError
from phylofy.models.formula import parse_formula


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-j^2", -9),
        ("2^-1 * j", 1.5),
        ("2^j^2", 512),
        ("2**j - 1 - 2", 5),
        ("12 / j / 2", 2),
        ("lambda * (j + 1e-1)", 6.2),
        ("exp(log(j)) + pmax(j, -j + 10)", 10),
        ("+.5 * pi", np.pi / 2),
        ("9^9^9^9", np.inf),
        ("(" * 900 + "j" + ")" * 900, 3),
    ],
)
def test_arithmetic_follows_r(text, expected):
    assert parse_formula(text, "j", parameters=True)(3, **{"lambda": 2}) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "j +",
        "(j",
        "j)",
        "j j",
        "open(j)",
        "j.real",
        "j[0]",
        "'j'",
        "log(j, 2)",
        "max(j)",
        "j; j",
        "k",
        "j" + "+j" * 2000,
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(PhylofyError, match="formula"):
        parse_formula(text, "j")


def test_fuzz_raises_only_our_errors():
    rng, accepted = random.Random(SEED + 1), 0
    pieces = [*"j12.e+-*/^(),_ é\0", "**", "log(", "min(", "1e999", "j", "(j)"]
    for _ in range(20_000):
        with contextlib.suppress(PhylofyError):
            formula = parse_formula("".join(rng.choices(pieces, k=rng.randint(1, 7))), "j")
            accepted += np.asarray(formula(np.arange(3))).dtype == float
    assert accepted > 300
