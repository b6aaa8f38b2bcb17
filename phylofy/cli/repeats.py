"""What becomes of a flag that is given twice. argparse would keep the last value in silence."""

import argparse
from typing import Any, NoReturn

from phylofy.errors import PhylofyError, shorten


class Once(argparse.Action):
    """A flag with one value. ``args.given`` lists the destination and value of each, as typed."""

    def __call__(self, parser: Any, args: argparse.Namespace, value: Any, flag: Any = None) -> None:
        earlier = values_of(args, self.dest)
        args.given = (*args.given, (self.dest, value))
        try:
            setattr(args, self.dest, self.kept([*earlier, value]) if earlier else value)
        except ValueError:
            first, second = (shorten(str(each)) for each in (earlier[0], value))
            raise PhylofyError(
                f"{flag} is given twice, as {first!r} and {second!r}, but `{parser.prog}` takes "
                "one. Keep one, or run the command once for each."
            ) from None

    def kept(self, values: list[Any]) -> Any:
        (value,) = set(values)
        return value


class Joined(Once):
    """A list with commas, which may be given in parts."""

    def kept(self, values: list[Any]) -> Any:
        return ",".join(dict.fromkeys(values))


class Several(Once):
    """A flag whose command takes every value from ``args.given``."""

    def kept(self, values: list[Any]) -> Any:
        return values[0]


def values_of(args: argparse.Namespace, destination: str) -> list[Any]:
    return [value for name, value in args.given if name == destination]


class Parser(argparse.ArgumentParser):
    """A flag that names no action of its own is taken `Once`."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.set_defaults(given=())
        for action in (None, "store"):
            self.register("action", action, Once)

    def error(self, message: str) -> NoReturn:
        raise PhylofyError(f"{message}. Run `{self.prog} --help` for the options and examples.")
