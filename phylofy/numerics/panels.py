"""Smooth functions on a row of panels: integrals, interpolation, and sums over many points.

A function is held as its values at each panel's Gauss-Lobatto nodes, in an array shaped
(rows, versions, panels, nodes). It may jump or bend where two panels meet.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from phylofy.values import Array

# With more points than this in each panel, they are taken a panel at a time.
_CROWD = 50
# Up to this many panels, one product with a matrix that is mostly zeros beats gathering.
_FEW_PANELS = 20


class _Rule(NamedTuple):
    """On a panel from 0 to 1. Each matrix acts on values at the nodes, from the right."""

    nodes: Array
    to_series: Array
    to_integral: Array


@cache
def _rule(order: int) -> _Rule:
    # The roots are all real, but NumPy 2.5 and later return them as complex numbers.
    inner = legendre.legroots(legendre.legder(np.eye(order)[-1])).real
    nodes = np.concatenate([[-1], inner, [1]])
    series = np.linalg.inv(legendre.legvander(nodes, order - 1))
    integral = legendre.legval(nodes, legendre.legint(series, lbnd=-1, scl=0.5))
    integral[:, 0] = 0
    return _Rule((nodes + 1) / 2, series.T, integral)


@dataclass(frozen=True, eq=False)
class Panels:
    """``edges`` rise along each row. A panel may have no width."""

    edges: Array
    order: int

    @property
    def starts(self) -> Array:
        return self.edges[:, None, :-1, None]

    @cached_property
    def widths(self) -> Array:
        return self.edges[:, None, 1:, None] - self.starts

    @cached_property
    def nodes(self) -> Array:
        return self.starts + self.widths * _rule(self.order).nodes

    @cached_property
    def _offsets(self) -> Array:
        return self.nodes - self.starts

    @cached_property
    def _node_widths(self) -> Array:
        """NumPy broadcasts slowly along a short last axis."""
        return self.widths.repeat(self.order, axis=-1)

    def rows(self, rows: Array) -> "Panels":
        """A single row serves for any number."""
        return self if len(self.edges) == 1 else Panels(self.edges[rows], self.order)

    def within(self, values: Array) -> Array:
        """The integral from each panel's start. A last axis of length 1 is constant in a panel."""
        if values.shape[-1] == 1:
            return values * self._offsets
        return _times(values, _rule(self.order).to_integral) * self._node_widths

    def roughness(self, values: Array) -> Array:
        """The size of the last two terms of each panel's series."""
        return abs(_times(values, _rule(self.order).to_series[:, -2:])).sum(axis=-1)

    def halved(self, chosen: Array | slice = slice(None)) -> "Panels":
        middles = (self.edges[:, :-1] + self.edges[:, 1:])[:, chosen] / 2
        return Panels(np.sort(np.concatenate([self.edges, middles], axis=1)), self.order)

    def locate(self, points: Array) -> "Located":
        """A point on an edge belongs to the panel above it."""
        inner = np.broadcast_to(self.edges, (len(points), self.edges.shape[1]))
        pairs = zip(inner[:, 1:-1], points, strict=True)
        panel = np.array([edges.searchsorted(row, side="right") for edges, row in pairs])
        row = np.arange(len(points))[:, None]
        start = inner[row, panel]
        along = (points - start) / np.maximum(inner[row, panel + 1] - start, 1e-300)
        basis = legendre.legvander(np.clip(2 * along - 1, -1, 1), self.order - 1)
        return Located(panel, basis, inner.shape[1] - 1)


@dataclass(frozen=True, eq=False)
class Located:
    """Points placed among the panels, with the Legendre polynomials at each."""

    panel: Array
    basis: Array
    count: int

    def rows(self, rows: Array) -> "Located":
        if len(self.panel) == 1:
            return self
        return Located(self.panel[rows], self.basis[rows], self.count)

    def columns(self, chosen: Array | slice) -> "Located":
        return Located(
            self.panel[:, chosen], np.ascontiguousarray(self.basis[:, chosen]), self.count
        )

    def interpolate(self, values: Array) -> Array:
        """A function at the points, shaped (rows, versions, points)."""
        series = _times(values, _rule(values.shape[-1]).to_series)
        if self.panel.shape[1] > _CROWD * self.count:
            return self._by_runs(series)
        if self.count <= _FEW_PANELS and series.shape[1] > 2 and np.isfinite(series).all():
            return series.reshape(*series.shape[:2], -1) @ self._spread().swapaxes(1, 2)
        series = np.ascontiguousarray(series.transpose(0, 2, 3, 1))
        own = series[np.arange(len(series))[:, None], self.panel]
        return (self.basis[:, :, None] @ own)[:, :, 0].swapaxes(1, 2)

    def _spread(self) -> Array:
        """Each point's basis in its own panel's columns, and zeros in the others'."""
        matrix = np.zeros((self.panel.size, self.count, self.basis.shape[-1]))
        matrix[np.arange(len(matrix)), self.panel.ravel()] = self.basis.reshape(len(matrix), -1)
        return matrix.reshape(*self.panel.shape, -1)

    def _by_runs(self, series: Array) -> Array:
        """Neighbouring points in one panel share its series, which then need not be copied."""
        result = np.empty((*series.shape[:2], self.panel.shape[1]))
        for row, own in enumerate(series):
            panel, basis = (part[row % len(part)] for part in (self.panel, self.basis))
            for a, b in pairwise(np.diff(panel, prepend=-1, append=-1).nonzero()[0].tolist()):
                result[row, :, a:b] = own[:, panel[a]] @ basis[a:b].T
        return result

    def weights(self, amounts: Array) -> Array:
        """Weights for the nodes that give ``sum(amounts * f(points))`` for any smooth ``f``.

        With them, the cost of that sum does not depend on the number of points, which must be
        in order along each row.
        """
        rows, order = len(self.panel), self.basis.shape[-1]
        cell = (self.panel + self.count * np.arange(rows)[:, None]).ravel()
        firsts = np.diff(cell, prepend=-1).nonzero()[0]
        terms = (np.moveaxis(self.basis, -1, 0) * amounts).reshape(order, -1)
        moments = np.zeros((rows * self.count, order))
        moments[cell[firsts]] = np.add.reduceat(terms, firsts, axis=1).T
        return (moments @ _rule(order).to_series.T).reshape(rows, -1, 1)


def running_total(steps: Array) -> Array:
    """What has built up before each panel, from each panel's own total."""
    total = np.zeros(steps.shape)
    np.cumsum(steps[..., :-1, :], axis=-2, out=total[..., 1:, :])
    return total


def _times(values: Array, matrix: Array) -> Array:
    """One large product is far quicker than a stack of small ones."""
    return (values.reshape(-1, values.shape[-1]) @ matrix).reshape(*values.shape[:-1], -1)
