"""The arguments of a call from R, checked and sorted by what they are for."""

from collections.abc import Collection, Mapping
from typing import Any

from phylofy.errors import PhylofyError, suggestion
from phylofy.from_r.wording import ARGUMENT_OF_FLAG, SWITCHES
from phylofy.models.side_tables import Inputs, covariate_tables, read_inputs
from phylofy.r.host import Serialised
from phylofy.read.files.paths import split_dataset, split_path
from phylofy.read.options import READING, checked_reading
from phylofy.read.several import named_sources

SAMPLING = ("sampling", "species", "groups", "scheme")
EPOCHS = ("shift_ages", "shifts", "shifting", "mass_extinction")
TIES = ("ties", "resolution")
# The R package adds these, to name the source and to say how a report was made.
_ABOUT_THE_CALL = ("source", "label", "call")
_WORDS = ("method", "ties", "scheme", "input", "unit", "name", "reader", "decimal", "encoding")


class Arguments(dict[str, Any]):
    def only(self, *names: str) -> dict[str, Any]:
        """Those that were given, so that the others keep the library's defaults."""
        return {name: self[name] for name in names if name in self}

    @property
    def source(self) -> Any:
        """Several paths are clades, as on the command line."""
        source = self["source"]
        if isinstance(source, Serialised):
            return source.called(self["label"])
        if isinstance(source, list) and all(map(_is_place, source)):
            return named_sources(source)
        return source

    def inputs(self, *models: Any, can_sample: bool = True) -> Inputs:
        found = read_inputs(
            self.source,
            checked_reading(**self.only(*READING)),
            can_sample=can_sample,
            **self.only(*SAMPLING, *EPOCHS, "stem_age"),
        )
        return found._replace(tables=found.tables + covariate_tables(*models))


def _is_place(text: Any) -> bool:
    return isinstance(text, str) and bool(split_path(text) or split_dataset(text))


def checked_arguments(command: str, given: Mapping[str, Any], names: Collection[str]) -> Arguments:
    require_known(f"{command}()", [key for key in given if key not in _ABOUT_THE_CALL], names)
    arguments = Arguments(_arrived(given))
    for name, value in arguments.items():
        if name in SWITCHES and not isinstance(value, bool):
            raise PhylofyError(f"`{name}` must be TRUE or FALSE.")
        if name in _WORDS and not isinstance(value, str):
            raise PhylofyError(f"`{name}` must be one string.")
    return arguments


def require_known(taker: str, given: Collection[str], names: Collection[str]) -> None:
    for name in (name for name in given if name not in names):
        hint = suggestion(ARGUMENT_OF_FLAG.get(name, name), names)
        raise PhylofyError(f"{taker} has no argument `{name}`. {hint} See ?phylofy_options.")


def _arrived(value: Any) -> Any:
    """A raw vector holds an object that was handed over whole. R types 1 as a double."""
    if isinstance(value, bytearray | bytes):
        return Serialised(value)
    if isinstance(value, Mapping):
        return {name: _arrived(own) for name, own in value.items()}
    if isinstance(value, list):
        return list(map(_arrived, value))
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) <= 2**53
    return int(value) if is_whole else value
