"""What a model declares, in a value small enough to travel with each of its fits."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from phylofy.models.axes import Role, Unit
from phylofy.models.contract import GivenAges, Likelihood, Model, Needs
from phylofy.values import FrozenDict

ONLY_PULLED = (
    "A tree identifies only the pulled speciation rate. Speciation and extinction apart rest on "
    "the shapes assumed for them and on the sampling fraction, which the tree cannot check."
)


@dataclass(frozen=True, kw_only=True)
class Traits:
    """``roles`` has each reported parameter's. ``extinction`` is false where that is fixed at 0.

    The rest is as in `Model`. ``deaths`` marks a pure death process, which makes no tree.
    ``covariates`` has only their names, and ``sentences`` are for a paper's methods.
    """

    roles: Mapping[str, Role] = field(default_factory=FrozenDict)
    extinction: bool = False
    varies: bool = False
    fractional: bool = False
    pulled_only: bool = False
    users_own: bool = False
    uses_sampling: bool = False
    lineage_specific: bool = False
    costly: bool = False
    deaths: bool = False
    citation: str = ""
    needs: Needs = Needs.AGES
    given_ages: GivenAges = field(default_factory=GivenAges)
    covariates: tuple[str, ...] = ()
    sentences: tuple[str, ...] = ()

    @property
    def burstiness(self) -> str | None:
        """The name of its ``nu``, if it has one."""
        return next(iter(self.named(Role.BURSTINESS)), None)

    @property
    def assumes_no_extinction(self) -> bool:
        return not (self.extinction or self.pulled_only or self.deaths)

    @property
    def stepwise(self) -> bool:
        """Whether speciation is constant but for shifts, so that its parameters are its levels."""
        bending = {Role.SPECIATION_SLOPE, Role.COUNT, Role.SHAPE, Role.RATE, Role.OTHER}
        plain = not (
            self.users_own
            or self.pulled_only
            or self.lineage_specific
            or bending & set(self.roles.values())
        )
        return plain and (len(self.named(Role.SPECIATION)) > 1 or not self.varies)

    def named(self, *roles: Role) -> list[str]:
        """The parameters with any of these roles, in the model's order."""
        return [name for name, role in self.roles.items() if role in roles]

    def unit(self, name: str) -> Unit:
        """A user's formula may multiply a rate or a slope by anything."""
        unit = self.roles.get(name, Role.OTHER).unit
        return Unit.UNKNOWN if self.users_own and unit is Unit.RATE else unit


def declared(model: Model, roles: Mapping[str, Role]) -> Traits:
    fixed = dict(model.fixed)
    levels = [fixed.get(name) for name, role in roles.items() if role is Role.EXTINCTION]
    turnovers = [fixed.get(name) for name, role in roles.items() if role is Role.TURNOVER]
    held_at_zero = Role.SURVIVAL not in roles.values() and {0} in (set(levels), set(turnovers))
    return Traits(
        roles=FrozenDict(roles),
        extinction=model.extinction and not held_at_zero,
        varies=model.varies,
        fractional=model.fractional,
        pulled_only=model.pulled_only,
        users_own=model.users_own,
        uses_sampling=model.sampling is not None,
        lineage_specific=model.lineage_specific,
        costly=model.costly,
        deaths=model.deaths,
        citation=model.citation,
        needs=model.needs,
        given_ages=model.given_ages,
        covariates=tuple(model.covariates),
        sentences=model.sentences,
    )


def traits_of(likelihood: Likelihood) -> Traits:
    return declared(likelihood.model, likelihood.roles)


def how_to_read(likelihood: Likelihood) -> tuple[str, ...]:
    """What a reader must be told beside a model's estimates."""
    model = likelihood.model
    separates = not model.pulled_only and (
        model.extinction or (model.varies and model.sampling is not None)
    )
    unranked = [f"It {model.unranked}."] if model.unranked and likelihood.sample.censored else []
    return (*likelihood.notes(), *[ONLY_PULLED] * separates, *unranked)
