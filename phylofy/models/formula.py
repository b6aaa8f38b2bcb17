"""Arithmetic formulas from the command line, read without ever running them as code."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, shorten, suggestion

MAX_LENGTH = 2000
_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<call>[A-Za-z_]\w*)\s*\("
    r"|(?P<name>[A-Za-z_]\w*)|(?P<symbol>\*\*|\S)",
    re.ASCII,
)
_UNARY = ("abs", "cos", "exp", "expm1", "log", "log10", "log1p", "log2", "sin", "sqrt", "tanh")
# Each operation's function and number of arguments.
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int]] = {
    **{name: (getattr(np, name), 1) for name in _UNARY},
    "ln": (np.log, 1),
    **dict.fromkeys(("min", "pmin"), (np.minimum, 2)),
    **dict.fromkeys(("max", "pmax"), (np.maximum, 2)),
}
_OPERATORS: dict[str, tuple[Callable[..., Any], int]] = {
    "+": (np.add, 2),
    "-": (np.subtract, 2),
    "*": (np.multiply, 2),
    "/": (np.divide, 2),
    "negate": (np.negative, 1),
    "^": (np.power, 2),
}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "negate": 3, "^": 4}
Step = float | str | tuple[Callable[..., Any], int]


@dataclass(frozen=True)
class Formula:
    """A formula in postfix order. Call it with its first variable, and the others by name."""

    text: str
    variable: str
    steps: tuple[Step, ...]

    @property
    def parameters(self) -> tuple[str, ...]:
        names = (step for step in self.steps if isinstance(step, str) and step != self.variable)
        return tuple(dict.fromkeys(names))

    def __call__(self, value: Any, /, **parameters: float) -> Any:
        known = {**parameters, self.variable: value}
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, tuple):
                    function, count = step
                    stack[-count:] = [function(*stack[-count:])]
                else:
                    stack.append(np.asarray(known[step], float) if isinstance(step, str) else step)
        return stack[0]


def parse_formula(text: str, variable: str, *, parameters: bool = False) -> Formula:
    """Read a formula in ``variable``; other names are allowed only if ``parameters`` is true."""
    try:
        if len(text) > MAX_LENGTH:
            raise PhylofyError(f"it is over {MAX_LENGTH} characters long. Shorten it.")
        formula = Formula(text, variable, tuple(_postfix(text)))
        if formula.parameters and not parameters:
            raise PhylofyError(f"{formula.parameters[0]!r} is unknown here. Use only {variable}.")
    except PhylofyError as error:
        raise PhylofyError(f"formula {shorten(text)!r}: {error}") from None
    return formula


def _postfix(text: str) -> Iterator[Step]:
    """The shunting-yard algorithm. ``pending`` holds operators, brackets and open calls."""
    pending: list[str] = []
    arguments: list[int] = []
    wants_value = True

    def unwind(precedence: int) -> Iterator[Step]:
        while pending and _PRECEDENCE.get(pending[-1], 0) >= precedence:
            yield _OPERATORS[pending.pop()]

    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        token = match[kind].replace("**", "^")
        if wants_value and kind in ("number", "name"):
            yield float(token) if kind == "number" else math.pi if token == "pi" else token
            wants_value = False
        elif wants_value and (kind == "call" or token == "("):
            if kind == "call" and token not in _FUNCTIONS:
                raise PhylofyError(
                    f"there is no function {token!r}. {suggestion(token, _FUNCTIONS)}"
                )
            pending.append(token)
            arguments.append(1)
        elif wants_value and token in ("+", "-"):
            if token == "-":
                pending.append("negate")
        elif not wants_value and kind == "symbol" and token in _OPERATORS:
            yield from unwind(_PRECEDENCE[token] + (token == "^"))
            pending.append(token)
            wants_value = True
        elif not wants_value and token == "," and arguments:
            yield from unwind(1)
            arguments[-1] += 1
            wants_value = True
        elif not wants_value and token == ")" and arguments:
            yield from unwind(1)
            yield from _close(pending.pop(), arguments.pop())
        else:
            raise PhylofyError(
                f"{token!r} at character {match.start() + 1} does not belong there. "
                "Use numbers, names, + - * / ^, brackets and functions such as log and exp."
            )
    if wants_value or arguments:
        raise PhylofyError("it ends too early. Add the missing value or closing bracket.")
    yield from unwind(1)


def _close(opener: str, given: int) -> Iterator[Step]:
    needed = 1 if opener == "(" else _FUNCTIONS[opener][1]
    if given != needed:
        name = "a bracket" if opener == "(" else opener
        raise PhylofyError(f"{name} takes {needed}, not {given}, values. Check the commas.")
    if opener != "(":
        yield _FUNCTIONS[opener]
