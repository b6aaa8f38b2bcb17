"""State probabilities and moments of the fractional Yule and death processes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln, xlogy

from phylofy.errors import PhylofyError
from phylofy.numerics.clock import clock
from phylofy.numerics.special import mittag_leffler_function
from phylofy.values import Array, choice, positive, share, whole

MAX_POPULATION = 100_000


@dataclass(frozen=True)
class Process:
    """A fractional ``yule``, ``linear-death`` or ``sublinear-death`` process started at ``n0``.

    ``rate`` is lambda or mu, in units of time^-nu. Methods broadcast over arrays.
    """

    kind: str
    nu: float = 1.0
    rate: float = 1.0
    n0: int = 1

    def __post_init__(self) -> None:
        choice("the process", self.kind, ("yule", "linear-death", "sublinear-death"))
        object.__setattr__(self, "nu", share("nu", self.nu))
        object.__setattr__(self, "rate", positive("rate", self.rate))
        object.__setattr__(self, "n0", whole("n0", self.n0, 1, MAX_POPULATION))

    def pmf(self, state: Any, t: Any) -> Any:
        """The probability that the population is ``state`` at time ``t``."""
        states, times = np.broadcast_arrays(np.asarray(state, dtype=float), self._exposure(t))
        low, high = (self.n0, 1e300) if self.kind == "yule" else (0, self.n0)
        possible = (states >= low) & (states <= high) & (states == states.round())
        result = np.zeros(states.shape)
        for exposure in np.unique(times):
            chosen = possible & (times == exposure)
            if chosen.any():
                result[chosen] = self._probabilities(states[chosen], exposure)
        return result[()]

    def no_event(self, t: Any) -> Any:
        """The probability that nothing has happened by time ``t``."""
        first = 1 if self.kind == "sublinear-death" else self.n0
        return mittag_leffler_function(-first * self._exposure(t), self.nu)

    def mean(self, t: Any) -> Any:
        """The expected population at time ``t``."""
        return self._over_times(t, lambda exposure: self._moments(exposure)[0])

    def var(self, t: Any) -> Any:
        """The variance of the population at time ``t``."""
        return self._over_times(t, lambda exposure: self._moments(exposure)[1])

    def _exposure(self, t: Any) -> Array:
        times = np.asarray(t, dtype=float)
        if not ((times >= 0) & np.isfinite(times)).all():
            raise PhylofyError("t is negative or not finite. Give times of 0 or more.")
        return self.rate * times**self.nu

    def _over_times(self, t: Any, function: Callable[[float], float]) -> Any:
        exposures = self._exposure(t)
        return np.reshape([function(z) for z in exposures.flat], exposures.shape)[()]

    def _clock(self, growth: float = 1.0) -> tuple[Array, Array]:
        # The classical probabilities narrow with the population, and with its growth.
        width = 0.15 / np.sqrt(self.n0) / max(1, np.log(growth) / 2)
        return clock(self.nu, min(0.01, float(f"{width:.1g}")))

    def _probabilities(self, states: Array, exposure: float) -> Array:
        if exposure == 0:
            return (states == self.n0).astype(float)
        nodes, weights = self._clock(max(states.max() / self.n0, 1))
        blocks = np.array_split(states, 1 + len(states) * len(nodes) // 2**20)
        mixed = [self._classical(block[:, None], exposure * nodes) @ weights for block in blocks]
        return np.clip(np.concatenate(mixed), 0, 1)

    def _classical(self, k: Array, s: Array) -> Array:
        """The classical probability of state ``k`` after an exposure ``s = rate * time``."""
        n, changed = self.n0, -np.expm1(-s)
        if self.kind == "yule":
            ways = gammaln(k) - gammaln(n) - gammaln(k - n + 1)
            log_changed = np.where(s < 1, np.log(changed), np.log1p(-np.exp(-np.maximum(s, 1))))
            return np.exp(ways - n * s + (k - n) * log_changed)
        if self.kind == "linear-death":
            ways = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
            return np.exp(ways - k * s + xlogy(n - k, changed))
        return np.exp(xlogy(n - k, changed) - (k > 0) * s)

    def _moments(self, z: float) -> tuple[float, float]:
        n = self.n0
        if self.kind == "sublinear-death":
            states = np.arange(n + 1.0)
            probabilities = self._probabilities(states, z)
            mean = states @ probabilities
            return mean, (states - mean) ** 2 @ probabilities
        if self.kind == "yule":
            # E_nu(z) - 1 = z E_{nu,nu+1}(z) keeps the digits at small z.
            once, twice = (
                x * float(mittag_leffler_function(x, self.nu, self.nu + 1))
                for x in (float(z), 2 * float(z))
            )
            spread = n * (twice - once) + n * n * (twice - 2 * once - once * once)
            return n * (1 + once), spread if np.isfinite(twice) else np.inf
        nodes, weights = self._clock()
        alive = np.exp(-z * nodes)
        share_alive = float(mittag_leffler_function(-z, self.nu))
        within = weights @ (alive * -np.expm1(-z * nodes))
        return n * share_alive, n * within + n * n * (weights @ (alive - share_alive) ** 2)
