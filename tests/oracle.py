"""An independent solver: the trapezium rule on even grids, extrapolated to zero spacing.

It shares no numerical code with the package. Kinks must fall on the coarsest grid.
"""

import numpy as np
from scipy import linalg, optimize


def romberg(solve, cells, levels):
    values = [solve(cells * 2**level) for level in range(levels)]
    for order in range(1, levels):
        values = [
            (4**order * fine - coarse) / (4**order - 1)
            for coarse, fine in zip(values, values[1:], strict=False)
        ]
    return values[0]


def grid(length, cells):
    weights = np.full(cells + 1, length / cells)
    weights[[0, -1]] /= 2
    return np.linspace(-length / 2, length / 2, cells + 1), weights


def retention(k, length, speed, cells, levels=4):
    """ρ for the density function k."""
    z = np.linspace(-length, length, 2 * cells + 1)
    z, mass = z[k(z + speed) > 0], k(z + speed)[k(z + speed) > 0]
    tilt = optimize.minimize_scalar(lambda a: np.logaddexp.reduce(np.log(mass) + a * z)).x

    def solve(cells):
        x, weights = grid(length, cells)
        with np.errstate(divide="ignore"):
            down, across = (np.exp(np.log(k(z + speed)) + tilt * z) for z in (x - x[0], x[0] - x))
        matrix = linalg.toeplitz(down, across) * weights
        shift, u = 1.0001 * matrix.sum(axis=1).max(), np.ones(cells + 1)
        factors = linalg.lu_factor(shift * np.eye(cells + 1) - matrix)
        for _ in range(100):
            u = linalg.lu_solve(factors, u / u.sum(), check_finite=False)
        return shift - 1 / u.sum()

    return romberg(solve, cells, levels)


def biomass(k, offspring, length, speed, cells, levels=3, start=100.0):
    """The biomass on which plain stepping settles."""

    def solve(cells):
        x, weights = grid(length, cells)
        matrix, n = k(x[:, None] + speed - x) * weights, np.full(cells + 1, start)
        for _ in range(100_000):
            n, previous = matrix @ offspring(n), n
            if np.abs(n - previous).max() < 1e-12:
                return n @ weights
        raise AssertionError("the oracle did not settle")

    return romberg(solve, cells, levels)
