"""Epochs shift the level of speciation unless told otherwise, whatever it is called."""

import pytest

import phylofy


def with_a_shift(birth, start, **options):
    model = phylofy.BirthDeath(birth, 0, start)
    return phylofy.fit("example:yule", model=model, shift_ages=3, **options)


@pytest.mark.filterwarnings("ignore::phylofy.PhylofyWarning")
@pytest.mark.parametrize("birth", ["a*exp(b*t)", "exp(b*t)*a", "b*t+a"])
def test_the_level_of_speciation_shifts_by_default(birth):
    start = {"a": 0.2, "b": 0}
    fit = with_a_shift(birth, start)
    assert set(fit.params) == {"a1", "a2", "b"}
    assert fit.loglik == with_a_shift(birth, start, shifting="a").loglik


def test_a_rate_with_no_level_asks_what_shifts():
    with pytest.raises(phylofy.PhylofyError, match="which of them differ by epoch"):
        with_a_shift("exp(a+b*t)", {"a": -2, "b": 0})
