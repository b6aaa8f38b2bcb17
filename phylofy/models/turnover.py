"""Constant speciation and extinction with ``0 <= mu <= lambda``, in two sets of coordinates.

The search uses the net rate and ``mu``, in which those limits are a box and the ridge of high
turnover is straight. To fix or profile ``lambda`` or the turnover, they become the axes instead.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.axes import Axis, Role, checked_coordinate, log_axis
from phylofy.models.capabilities import (
    Drawing,
    Quadrature,
    RateCurves,
    Rates,
    Reparameterisable,
    WaitLaws,
)
from phylofy.models.contract import Likelihood
from phylofy.models.sample import Sample
from phylofy.models.space import Params
from phylofy.numerics.newton import Derivatives
from phylofy.values import Array

NET_AXES = tuple(
    Axis(name, role, 0, 1e9, 1, per="rate", nominal=(False, True))
    for name, role in (("net_rate", Role.NET_RATE), ("mu", Role.EXTINCTION))
)
_TURNOVER_AXES = (log_axis("lambda", Role.SPECIATION), Axis("turnover", Role.TURNOVER, 0, 1, 0))


def speciation_at(turnover: float, share: float, sample: Sample) -> Array:
    """Roughly the ``lambda`` that gives each tree its tips in its time, at this turnover."""
    tips = max(sample.tips, 3)
    growth = np.log1p((tips - 1) * (1 - turnover) / share)
    return sample.yule_rate * growth / np.log(tips) / (1 - turnover)


@dataclass(frozen=True, eq=False, kw_only=True)
class ByNetRate(Reparameterisable, WaitLaws, RateCurves, Drawing):
    """For a likelihood whose last two axes are `NET_AXES`."""

    def params(self, points: Array) -> dict[str, Array]:
        rest = super().params(points)
        net, mu = rest.pop("net_rate"), rest.pop("mu")
        return rest | {"lambda": net + mu, "mu": mu, "net_rate": net, "turnover": _share(mu, net)}

    @property
    def roles(self) -> dict[str, Role]:
        (net, mu), (birth, turnover) = NET_AXES, _TURNOVER_AXES
        rest = {axis.name: axis.role for axis in self.axes[:-2] if axis.shown}
        return rest | {axis.name: axis.role for axis in (birth, mu, net, turnover)}

    def point_at(self, params: Mapping[str, Any]) -> Array:
        return super().point_at({**params, "net_rate": params["lambda"] - params.get("mu", 0)})

    def holding(self, fixed: Params) -> Likelihood:
        axes = {axis.name: axis for axis in (*NET_AXES, *_TURNOVER_AXES)}
        rates = {name: value for name, value in fixed.items() if name in axes}
        for name, value in rates.items():
            checked_coordinate(axes[name], value)
        rest = {name: value for name, value in fixed.items() if name not in axes}
        if len(rates) > 1:
            return super().holding(rest | _solved(rates))
        if rates.keys() & {"lambda", "turnover"}:
            return _by_turnover(self.holding(rest)).holding(rates)
        return super().holding(fixed)

    def reparameterised(self) -> Likelihood | None:
        return _by_turnover(self) if self.free[-2:].all() else None


def _share(mu: Array, net: Array) -> Array:
    return mu / np.maximum(net + mu, 1e-300)


def _solved(rates: Params) -> dict[str, float]:
    """The net rate and ``mu`` from any two of the four."""
    turnover = rates.get("turnover", 0.0)
    rows = {
        "lambda": (1, 1),
        "mu": (0, 1),
        "net_rate": (1, 0),
        "turnover": (turnover, turnover - 1),
    }
    matrix = np.array([rows[name] for name in rates], dtype=float)
    if len(rates) > 2 or np.linalg.det(matrix) == 0:
        raise PhylofyError(f"{' and '.join(rates)} repeat one another. Fix fewer of them.")
    net, mu = np.linalg.solve(
        matrix, [value * (name != "turnover") for name, value in rates.items()]
    )
    if net < 0 or mu < 0:
        raise PhylofyError(
            "this model keeps mu between 0 and lambda. To let extinction exceed speciation, "
            "write it as --birth lambda --death mu."
        )
    return {"net_rate": float(net), "mu": float(mu)}


def _by_turnover(base: Likelihood) -> "ByTurnover":
    assert isinstance(base, ByNetRate)
    axes = (*base.axes[:-2], *_TURNOVER_AXES)
    return ByTurnover(model=base.model, sample=base.sample, axes=axes, held=base.held, base=base)


@dataclass(frozen=True, eq=False, kw_only=True)
class ByTurnover(WaitLaws, RateCurves, Drawing, Quadrature):
    """``base``, with ``ln lambda`` and ``mu/lambda`` as its last two coordinates."""

    base: ByNetRate

    def _in_base(self, points: Array) -> Array:
        rate, turnover = np.exp(points[..., -2:-1]), points[..., -1:]
        return np.concatenate([points[..., :-2], rate * (1 - turnover), rate * turnover], axis=-1)

    def _from_base(self, points: Array) -> Array:
        net, mu = points[..., -2:-1], points[..., -1:]
        return np.concatenate([points[..., :-2], np.log(net + mu), _share(mu, net)], axis=-1)

    def derivatives(self, rows: Array, points: Array) -> Derivatives:
        """The chain rule for ``net = lambda (1 - turnover)`` and ``mu = lambda turnover``."""
        inner, rate = self._in_base(points), np.exp(points[:, -2])
        value, slope, bend = self.base.derivatives(rows, inner)
        jacobian = np.tile(np.eye(points.shape[1]), (len(points), 1, 1))
        jacobian[:, -2:, -2], jacobian[:, -2:, -1] = inner[:, -2:], rate[:, None] * [-1, 1]
        gradient = (slope[:, None] @ jacobian)[:, 0]
        hessian = jacobian.transpose(0, 2, 1) @ bend @ jacobian
        hessian[:, -2, -2:] += gradient[:, -2:]
        hessian[:, -1, -2] += gradient[:, -1]
        return Derivatives(value, gradient, hessian)

    def values(self, rows: Array, points: Array) -> Array:
        return self.base.values(rows, self._in_base(points))

    def starts(self) -> list[Array]:
        return [self._from_base(start) for start in self.base.starts()]

    def wait_laws(self, rows: Array, points: Array) -> tuple[Array, Array]:
        return self.base.wait_laws(rows, self._in_base(points))

    def rates(self, rows: Array, points: Array, ages: Array) -> Rates:
        return self.base.rates(rows, self._in_base(points), ages)

    def draw(self, point: Array, count: int, rng: np.random.Generator, same_age: bool) -> Array:
        return self.base.draw(self._in_base(point), count, rng, same_age)

    def params(self, points: Array) -> dict[str, Array]:
        return self.base.params(self._in_base(points))

    def point_at(self, params: Mapping[str, Any]) -> Array:
        return self._from_base(self.base.point_at(params))

    @property
    def roles(self) -> dict[str, Role]:
        return self.base.roles

    def refined(self, points: Array) -> Self:
        if not isinstance(self.base, Quadrature):
            return self
        base = self.base.refined(self._in_base(points))
        return self if base is self.base else replace(self, base=base)

    def on(self, sample: Sample) -> Self:
        return replace(self, sample=sample, base=self.base.on(sample))

    def rows(self, rows: Array) -> Self:
        base = self.base.rows(rows)
        return replace(self, sample=base.sample, base=base)
