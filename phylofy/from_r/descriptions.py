"""Models and rate families, as R describes them: by arguments, or by lists of the same."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from phylofy.errors import PhylofyError, emit
from phylofy.from_r.arguments import require_known
from phylofy.models.catalogue import find_model
from phylofy.models.described import FAMILY_PARTS, names_in, own_family, own_model
from phylofy.models.functions import is_function
from phylofy.models.rate_families.rates import Family
from phylofy.r.functions import r_arguments
from phylofy.read.side_tables.opening import Columns
from phylofy.values import named_numbers

OWN_MODEL = ("birth", "death", "switching", "covariates", "smooth")
VALUES = ("start", "bounds", "name")
PARTS = (*FAMILY_PARTS, *OWN_MODEL, *VALUES)
_OF_THE_CALL = ("unit", "decimal", "encoding")


class Described(NamedTuple):
    """Either may be None."""

    model: Any
    rates: str | Family | None


def described(parts: Mapping[str, Any], known: Mapping[str, float]) -> Described:
    """``known`` are the values that are fixed, or are true in a study."""
    start, bounds = named_numbers("start", parts.get("start")), parts.get("bounds", {})
    if isinstance(bounds, list) and "m" in parts:
        bounds = {"theta": bounds}
    if not isinstance(bounds, Mapping):
        raise PhylofyError("give --bounds by name, as in --bounds a=0,1.")
    own = _own_model(parts, start, bounds, known)
    emit(_at_defaults(parts, {*start, *known, *parts.get("covariates", ())}))
    if own is not None and "model" in parts:
        raise PhylofyError("give --model or your own --birth and --death, not both.")
    for name in ("model", "rates"):
        if not isinstance(parts.get(name, ""), str):
            raise PhylofyError(
                f"--{name} must be one name. For several, use lapply() or compare(); for your own "
                "function, use --birth or --rate."
            )
    return Described(
        own or parts.get("model"), own_family(parts, start, bounds, known, parts.get("name"))
    )


def _at_defaults(parts: Mapping[str, Any], valued: Collection[str]) -> Iterator[str]:
    """Elsewhere in R, as in ``stats4::mle``, a default is a starting value."""
    for part in (part for part in ("birth", "death", "rate") if is_function(parts.get(part))):
        for name, has_default in r_arguments(parts[part]).items():
            if has_default and name not in valued:
                yield (
                    f"`{name}` of `{part}` is held at its default. Name it in --start to estimate "
                    "it, or in --fix to say that it is known."
                )


def _own_model(
    parts: Mapping[str, Any], start: Mapping[str, float], bounds: Any, known: Mapping[str, float]
) -> Any:
    if "switching" in parts or isinstance(parts.get("birth"), list):
        return _rate_classes(parts, start)
    given = parts.get("covariates", {})
    if not isinstance(given, Mapping):
        raise PhylofyError("give --covariate by name, as in --covariate temp=FILE.")
    how = {key: parts.get(key) for key in ("decimal", "encoding")}
    tables = {name: Columns(table, **how) for name, table in given.items()}
    # A known value stands in for a start that is not given.
    rates = [parts[part] for part in ("birth", "death") if part in parts]
    used = {name for rate in rates for name in names_in(rate, "t", known)}
    start = {name: value for name, value in known.items() if name in used} | dict(start)
    return own_model(parts, start, bounds, tables, known, parts.get("name", "custom"))


def _rate_classes(parts: Mapping[str, Any], start: Mapping[str, float]) -> Any:
    from phylofy.models.lineage_specific.own import RateClasses

    names = ("birth", "death", "switching", "name")
    unused = parts.keys() & {"covariates", "smooth", "bounds"}
    if unused or "birth" not in parts or any(is_function(parts.get(name)) for name in names):
        raise PhylofyError(
            "rate classes take --birth, with a number or a name for each class, and may have "
            "--death, `switching` and --start. Give only those."
        )
    return RateClasses(**{name: parts[name] for name in names if name in parts}, start=start)


def labelled(argument: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """By label, the models or families in a list. A built-in one is still its name.

    R gives a member with no name its position, from 1.
    """
    given = arguments.get(argument, [])
    if isinstance(given, str):
        given = [name.strip() for name in given.split(",")]
    if isinstance(given, Mapping) and given.keys() & {"birth", "rate", "m"}:
        given = [given]
    if not isinstance(given, Mapping):
        listed = given if isinstance(given, list) else [given]
        given = {str(position): item for position, item in enumerate(listed, 1)}
    several = sum(k.isdigit() and isinstance(v, Mapping) for k, v in given.items()) > 1
    shared, found = {key: arguments[key] for key in _OF_THE_CALL if key in arguments}, {}
    for label, item in given.items():
        if isinstance(item, Mapping):
            require_known(f"a list in `{argument}`", item, PARTS)
            if label.isdigit():
                label = item.get("name", "custom" + f"-{label}" * several)
            model, rates = described({**shared, **item, "name": label}, {})
            item = model or rates
        elif isinstance(item, str) and label.isdigit():
            label = item
        if not item or is_function(item) or label in found:
            raise PhylofyError(
                f"`{argument}` takes names, or lists such as list(m = log, q = log, case = 1) and "
                'list(birth = "a*exp(b*t)", start = c(a = 0.1, b = 0)). Give each once.'
            )
        found[label] = item
    return found


def listed_models(arguments: Mapping[str, Any]) -> list[Any] | None:
    """`compare`'s ``models``, in which ``all`` may stand among others."""
    if "models" not in arguments:
        return None
    return [
        replace(find_model(item), name=label) if isinstance(item, str) and item != label else item
        for label, item in labelled("models", arguments).items()
    ]
