"""The quick way through a sweep: every speed and harvest of a short patch at once.

With Beverton-Holt growth and a proportional harvest, the scaled density u = (R0 - 1)(1 - h) n / K obeys
u' = λ A u / (1 + u), where A is the dispersal matrix divided by ρ. So a speed needs one matrix, and a model
one number. Arrays here have the shape [speed, point, model].
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from .. import batch, dispersal
from ..checks import Array
from ..growth import BevertonHolt
from ..harvest import Proportional
from ..kernels import StandardKernel
from ..model import Model
from ..quadrature import Mesh, regrid
from .linear import BRINK

LONGEST = 20  # mean dispersal distances; a longer patch changes its shape too slowly
VALUES = 150_000  # in one array, so that it stays in the processor's cache


def covers(models: Model) -> bool:
    return (
        isinstance(models.kernel, StandardKernel)
        and type(models.growth) is BevertonHolt
        and type(models.harvest) is Proportional
        and not models.reserves
        and models.length <= LONGEST * models.kernel.scale
    )


def solve(models: Model, speeds: Array) -> Iterator[tuple[Array, Array]]:
    """Yield the indexes of some speeds, and their λ, biomass and catch [quantity, speed, model].

    A speed whose answers do not settle is left out.
    """
    groups = defaultdict(list)  # meshes with as many panels can be stacked
    for i, speed in enumerate(speeds.tolist()):
        edges = dispersal.panels(models.kernel, models.length, speed)
        groups[len(edges)].append((i, edges))
    for count, group in groups.items():
        size = max(1, VALUES // (10 * (count - 1) * max(batch.size(models), 10 * count)))
        for start in range(0, len(group), size):
            indexes, stack = map(np.array, zip(*group[start : start + size], strict=True))
            with np.errstate(all="ignore"):  # a nan never settles
                values, settled = _on_finer_meshes(models, speeds[indexes], stack)
            yield indexes[settled], values[:, settled]


def _on_finer_meshes(models: Model, speeds: Array, edges: Array) -> tuple[Array, Array]:
    per_adult = batch.each(models, models.growth.initial_slope * models.harvest.initial_slope)
    escape, K = (batch.each(models, v) for v in (models.harvest.initial_slope, models.growth.capacity))
    unit = K / (per_adult - escape)  # n / u
    values = np.full((3, len(speeds), len(K)), np.nan)
    todo, u, last = np.arange(len(speeds)), np.ones((len(speeds), edges.shape[1] - 1, len(K))), 1
    for order in (8, 10, 14, 19):
        mesh = Mesh(edges[todo], order)
        spread = dispersal.matrices(models.kernel, speeds[todo], mesh)
        rho, left = _dominant(spread)
        rate = rho[:, None] * per_adult
        alive = rate > 1 + BRINK
        some = np.flatnonzero(alive.any(axis=0))
        u = (regrid(last, order) @ u.reshape(len(todo), -1, last, len(K))).reshape(len(todo), -1, len(K))
        # The extinct are given a harmless λ, and their answers are dropped.
        u[..., some] = _settle(
            spread / rho[:, None, None], left, np.where(alive, rate, 2)[:, some], u[..., some]
        )
        biomass = np.where(alive, unit * (mesh.weights[:, None] @ u)[:, 0], 0)
        agreed = (np.abs(rate - values[0, todo]) <= 2e-9 * rate) & (
            np.abs(biomass - values[1, todo]) <= 1e-7 * biomass + 1e-10 * K * models.length
        )
        values[:, todo] = rate, biomass, biomass * (1 - escape)
        again = ~agreed.all(axis=1)
        todo, u, last = todo[again], u[again], order
        if not len(todo):
            break
    return values, ~np.isin(np.arange(len(speeds)), todo)


def _dominant(spread: Array) -> tuple[Array, Array]:
    """ρ and the left eigenvector of each matrix. Each squaring doubles the generations stepped."""
    power, left = spread, np.zeros_like(spread[:, :1])
    for _ in range(12):
        power = power @ power
        power /= power.sum(axis=(1, 2), keepdims=True)
        left, before = power.sum(axis=1, keepdims=True), left
        change = np.abs(left - before).max(axis=(1, 2))
        if not (change > 1e-8).any():  # the error left is the square of the change
            break
    right = power.sum(axis=2, keepdims=True)
    rho = (left @ spread @ right / (left @ right))[:, 0, 0]
    return np.where((change <= 1e-8) & (rho > 0), rho, np.nan), left


def _settle(spread: Array, left: Array, rate: Array, u: Array) -> Array:
    """Step, and after each step jump to the size at which crowding would just cancel growth.

    Plain stepping stalls on the size when λ is near 1. Sizes weigh each point by the left eigenvector,
    its share of future generations, so that a change of shape does not disturb them.
    """
    u = np.ascontiguousarray(u)
    size, surplus = left @ u, rate[:, None] - 1
    for _ in range(400):
        u = spread @ (u / (1 + u))
        crowded = left @ u
        jump = surplus * size / (size - crowded)
        u *= jump
        size, before = crowded * jump, size
        moving = np.abs(size - before) > 2e-10 * size + 1e-14
        if not moving.any():
            return u
    return np.where(moving, np.nan, u)
