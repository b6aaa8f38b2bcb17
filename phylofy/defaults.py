"""Defaults that the command line needs before anything slow is imported."""


class Usual(int):
    """A default that can be told from the same number given on purpose."""


# With this many, p has steps of 0.005. Unless the user asks for them, doubt brings more.
DEFAULT_SIMULATIONS = Usual(199)
