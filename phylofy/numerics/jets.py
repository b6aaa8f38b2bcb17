"""A function of ``nu`` and a log scale ``x``, with its derivatives up to the second order."""

import numpy as np

from phylofy.values import Array


class Jet:
    """Named views of one array, ``stacked``, whose first axis has the six parts."""

    def __init__(self, stacked: Array) -> None:
        self.stacked = stacked
        self.value, self.d_nu, self.d_x, self.d_nu_nu, self.d_nu_x, self.d_x_x = stacked

    @classmethod
    def zeros(cls, shape: tuple[int, ...]) -> "Jet":
        return cls(np.zeros((6, *shape)))

    def take_log(self) -> "Jet":
        """Become the jet of ``ln f``."""
        self.stacked[1:] /= self.value
        np.log(self.value, out=self.value)
        self.d_nu_nu -= self.d_nu * self.d_nu
        self.d_nu_x -= self.d_nu * self.d_x
        self.d_x_x -= self.d_x * self.d_x
        return self

    def times_exp(self, z: Array) -> "Jet":
        """Become the jet of ``z f``, where ``z = exp(x)``."""
        self.d_x_x += 2 * self.d_x + self.value
        self.d_nu_x += self.d_nu
        self.d_x += self.value
        self.stacked *= z
        return self

    def times_line(self, line: Array, slope: float) -> "Jet":
        """The jet of ``line * f``, where ``line`` has this slope in ``nu``."""
        product = Jet(self.stacked * line)
        product.d_nu += slope * self.value
        product.d_nu_nu += 2 * slope * self.d_nu
        product.d_nu_x += slope * self.d_x
        return product

    def at_fixed_rate(self, log_t: Array) -> "Jet":
        """Change variables so that ``x`` is the log rate, where it was ``ln rate + nu ln t``."""
        mixed = self.d_nu_x + log_t * self.d_x_x
        self.d_nu += log_t * self.d_x
        self.d_nu_nu += log_t * (self.d_nu_x + mixed)
        self.d_nu_x[...] = mixed
        return self
