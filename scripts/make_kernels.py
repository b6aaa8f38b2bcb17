"""Compute the Chebyshev coefficients behind ``phylofy.numerics.kernels`` with mpmath.

    python scripts/make_kernels.py

Each function is sampled at 60 digits by Laplace inversion on a Chebyshev grid in
``nu`` and ``u = (z - PIVOT)/(z + PIVOT)``. See docs/method.md for the factoring.
"""

from pathlib import Path

import mpmath as mp
import numpy as np

PIVOT = 8
NU_TERMS, Z_TERMS = 28, 48
TARGET = Path(__file__).parents[1] / "phylofy" / "numerics" / "kernels.npz"


def talbot_contour(count=64):
    """Nodes and weights that turn a Laplace transform into its value at time 1."""
    radius = mp.mpf(2 * count) / 5
    nodes, weights = [radius], [mp.exp(radius) / 2]
    for k in range(1, count):
        angle = mp.pi * k / count
        cot = mp.cot(angle)
        nodes.append(radius * angle * mp.mpc(cot, 1))
        weights.append(mp.exp(nodes[-1]) * mp.mpc(1, angle + (angle * cot - 1) * cot))
    return nodes, [weight * radius / count for weight in weights]


def smooth_parts(nu, zs, contour):
    """The four bounded, smooth factors at one ``nu``, a row for each ``z``."""
    nodes, weights = contour
    powers = [node**nu for node in nodes]
    scaled = [
        [weight * node ** (nu - beta) for node, weight in zip(nodes, weights, strict=True)]
        for beta in (nu, 1, nu + 1, nu + 2)
    ]
    for z in zs:
        poles = [1 / (power + z) for power in powers]
        density, survival, cdf, area = (mp.re(mp.fdot(row, poles)) for row in scaled)
        s = PIVOT / (PIVOT + z)
        yield (
            (density / nu - mp.exp(-z)) / ((1 - nu) * s**2),
            (survival - mp.exp(-z)) / ((1 - nu) * s),
            cdf / s,
            area / s,
        )


def chebyshev_grid(count):
    """Chebyshev points, and the matrix from values there to coefficients."""
    angles = [mp.pi * (k + mp.mpf(1) / 2) / count for k in range(count)]
    rows = [[(2 if k else 1) * mp.cos(k * a) / count for a in angles] for k in range(count)]
    return [mp.cos(angle) for angle in angles], mp.matrix(rows)


def main():
    mp.mp.dps = 60
    contour = talbot_contour()
    vs, over_nu = chebyshev_grid(NU_TERMS)
    us, over_z = chebyshev_grid(Z_TERMS)
    zs = [PIVOT * (1 + u) / (1 - u) for u in us]
    values = [list(smooth_parts((1 + v) / 2, zs, contour)) for v in vs]
    tables = {}
    for k, name in enumerate(("density", "survival", "cdf", "area")):
        grid = mp.matrix([[point[k] for point in row] for row in values])
        table = tables[name] = np.array((over_nu * grid * over_z.T).tolist(), dtype=float)
        print(f"{name}: last terms {abs(table[-2:]).max():.0e}, {abs(table[:, -2:]).max():.0e}")
    np.savez(TARGET, pivot=float(PIVOT), **tables)


if __name__ == "__main__":
    main()
