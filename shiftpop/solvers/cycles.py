"""A patch that slides over reserves has no steady pulse, so these solvers follow it round its cycle.

If c/P is a fraction, the patch returns to the same place among the reserves after a whole number of
generations. At any other speed it covers every place, and ever longer cycles close in on the answer.
"""

import math
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

import numpy as np

from .. import batch, dispersal
from ..checks import AccuracyError, Array
from ..model import Model
from ..quadrature import Mesh
from ..reserves import Reserves
from .voyage import MAX_GENERATIONS, Voyage

MAX_DENOMINATOR = 2000


class Cycle(NamedTuple):
    """`values` holds λ, the mean, lowest and highest biomass, and the mean catch [quantity, speed, model].

    `density` is that of generation 0, on `mesh`.
    """

    values: Array
    mesh: Mesh
    density: Array


def repeat(reserves: Reserves, speed: float) -> Fraction | None:
    """c/P, if it is a fraction that brings the patch back to the same places."""
    turns = speed / reserves.period
    fraction = Fraction(turns).limit_denominator(MAX_DENOMINATOR)
    return fraction if abs(turns - float(fraction)) <= 1e-12 else None


def solve(
    models: Model, speeds: Array, *, sparse: bool = False, averaged: bool = False, slack: float = 0
) -> Cycle:
    """The long run of a batch at each speed.

    With `sparse`, only λ is found. With `averaged`, every speed covers every offset. `slack` allows a further
    error in the biomass, as a share of K·L.
    """
    reserves = models.reserves
    assert reserves
    exact = [None if averaged else repeat(reserves, speed) for speed in speeds]
    allowed = (1e-7 + slack) * models.length * batch.each(models, models.growth.capacity)
    # Sooner or later a patch that covers every place lies wholly in a gap, where every fish may be caught.
    emptied = np.outer(
        [turn is None for turn in exact], batch.each(models, models.fishing.initial_slope) == 0
    )
    emptied &= reserves.gap > models.length

    def run(mesh: Mesh, shortest: int) -> Cycle:
        turns = [
            _long_cycle(speed / reserves.period, shortest) if turn is None else turn
            for speed, turn in zip(speeds, exact, strict=True)
        ]
        order = np.argsort([-turn.denominator for turn in turns])
        voyage = Voyage(models, speeds[order], [turns[i] for i in order], mesh)
        values, density = np.zeros((5, *emptied.shape)), np.zeros((*emptied.shape, len(mesh.x)))
        with np.errstate(all="ignore"):  # a population that is wiped out has a log size of -inf
            values[0, order] = np.where(emptied[order], 0, voyage.growth_rate())
            if not sparse:
                values[1:, order], density[order] = voyage.settle(values[0, order])
        return Cycle(values, mesh, density)

    def agree(coarse: Cycle, fine: Cycle) -> np.bool_:
        error = np.abs(coarse.values - fine.values)
        return np.all(error[0] <= 2e-5 * fine.values[0] + 1e-7) & np.all(
            error[1:] <= 3e-4 * fine.values[[1, 1, 3, 1]] + allowed
        )

    what = "the population over these reserves"
    meshes = dispersal.even_meshes(models.kernel, models.length, 8 if models.harvest.kinked else 2)
    mesh = next(meshes)
    # A long cycle must stop often enough to see the narrower of reserve and gap.
    shortest = 32 + math.ceil(8 * reserves.period / (min(reserves.width, reserves.gap) + models.length))
    if None in exact:
        longer = ((shortest * 3**i, run(mesh, shortest * 3**i)) for i in range(8))
        shortest, first = dispersal.refine(longer, lambda a, b: agree(a[1], b[1]), what)
    else:
        first = run(mesh, shortest)
    return dispersal.refine(chain([first], (run(mesh, shortest) for mesh in meshes)), agree, what)


def _long_cycle(turns: float, shortest: int) -> Fraction:
    """The fraction nearest to `turns` whose denominator, in lowest terms, is `shortest` to twice that."""
    if shortest > MAX_GENERATIONS:
        raise AccuracyError(
            f"a cycle over these reserves would take over {MAX_GENERATIONS:,} generations: width and gap are "
            "too unequal, or too long beside the patch. Try simulate"
        )
    below = np.tile(np.arange(shortest, 2 * shortest), 2)
    above = np.floor(turns % 1 * below).astype(int) + np.repeat([0, 1], shortest)
    best = np.where(np.gcd(above, below) == 1, np.abs(above / below - turns % 1), np.inf).argmin()
    return Fraction(int(above[best]), int(below[best]))
