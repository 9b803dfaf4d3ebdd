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


def sea_floor(model, generations, cells=300, start=None):
    """Biomass and catch through time, on cells that are fixed to the sea floor.

    Each cell counts by how much of it lies in the patch, and in a reserve. Only the model's numbers are used.
    """
    L, c, network = model.length, model.speed, model.reserves
    R0, K, dz, period = model.growth.R0, model.growth.K, L / cells, network.width + network.gap
    level = getattr(model.harvest, "level", 0)
    rate = model.harvest.proportion if hasattr(model.harvest, "level") else model.harvest.rate
    if network.reallocate:
        rate = min(1, rate * period / network.gap)

    def f(n):
        return R0 * n / (1 + (R0 - 1) * n / K)

    def window(t):
        first = int(np.floor((c * t - L / 2) / dz))
        return first, np.clip((first + np.arange(cells + 2)) * dz, c * t - L / 2, c * t + L / 2)

    n, record = np.full(cells + 1, K if start is None else start), []
    for t in range(generations + 1):
        first, edges = window(t)
        js = np.arange((edges[0] - network.offset) // period - 1, (edges[-1] - network.offset) // period + 2)
        knots = network.offset + np.ravel([js * period, js * period + network.width], "F")
        covered = np.ravel([js * network.width, (js + 1) * network.width], "F")
        closed = np.diff(np.interp(edges, knots, covered))
        fished, caught = np.diff(edges) - closed, rate * np.maximum(n - level, 0)
        record.append((n @ np.diff(edges), caught @ fished))
        hops = (window(t + 1)[0] - first + np.arange(-cells, cells + 1)) * dz
        k = (model.kernel.cdf(hops + dz / 2) - model.kernel.cdf(hops - dz / 2)) / dz
        n = np.convolve(k, f(n) * closed + f(n - caught) * fished, "valid")
    return np.transpose(record)
