"""What each parameter of a table is, as plain values that a DataFrame's ``attrs`` can carry."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from phylofy.display import Record
from phylofy.fitting.result import traits
from phylofy.models.axes import Role, Unit
from phylofy.models.traits import Traits
from phylofy.report.export.rows import fit_column, method_prefix, model_column
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary


class Parameter(NamedTuple):
    """The rates of a ``fractional`` model are per time^nu. By default, nothing is known of it."""

    role: Role = Role.OTHER
    unit: Unit = Unit.UNKNOWN
    fractional: bool = False

    @property
    def is_nu(self) -> bool:
        return self.role is Role.BURSTINESS


# By the name of each parameter, or of its column.
Parameters = Mapping[str, Parameter]
# By the name of each model. A rate family has none.
DeclaredModels = Mapping[str | None, Parameters]


def parameters_in(declared: Traits) -> Parameters:
    roles = declared.roles.items()
    return {name: Parameter(role, declared.unit(name), declared.fractional) for name, role in roles}


def is_fractional(parameters: Parameters) -> bool:
    return any(own.fractional for own in parameters.values())


def declared_models(summary: Summary) -> DeclaredModels:
    """Those whose estimates the summary holds."""
    pooled = [*(summary.fits or ()), *([summary.comparison.fit] if summary.comparison else [])]
    holders: list[Any] = [*pooled, *(summary.clades or ())]
    return {own.model: parameters_in(own._traits) for own in holders if own.params}


def declared_columns(results: Sequence[TreeResult]) -> Parameters:
    columns: dict[str, Parameter] = {}
    if fitted := next((result.fitted for result in results if result.fitted), None):
        for fit in fitted.fits:
            prefix, own = method_prefix(fit, fitted), parameters_in(traits(fit))
            columns |= {fit_column(name, prefix): own[name] for name in own}
        columns["yule_lambda"] = Parameter(Role.SPECIATION, Unit.RATE)
    rows = (row for result in results if result.comparison for row in result.comparison.models)
    for model, declared in {row.name: row._traits for row in rows if not row.error}.items():
        columns |= {model_column(model, k): own for k, own in parameters_in(declared).items()}
        columns["gamma"] = Parameter(Role.SHAPE, Unit.NONE)
    return columns


def as_attrs(results: Sequence[TreeResult], summary: Summary) -> Record:
    models = {name or "": _written(own) for name, own in declared_models(summary).items()}
    return {"declared": {"columns": _written(declared_columns(results)), "models": models}}


def columns_in(table: Any) -> Parameters:
    """Empty for a table that has lost its ``attrs``, as one read from CSV has."""
    return _read(_declared(table).get("columns", {}))


def models_in(table: Any) -> DeclaredModels:
    return {name or None: _read(own) for name, own in _declared(table).get("models", {}).items()}


def _declared(table: Any) -> Record:
    return getattr(table, "attrs", {}).get("declared", {})


def _written(parameters: Parameters) -> Record:
    return {k: [own.role.name, own.unit.name, own.fractional] for k, own in parameters.items()}


def _read(record: Record) -> Parameters:
    return {k: Parameter(Role[role], Unit[unit], frac) for k, (role, unit, frac) in record.items()}
