"""A patch that slides over reserves has no steady pulse, so these solvers follow it round its cycle.

If c/P is a fraction, the patch returns to the same place among the reserves after a whole number of
generations. At any other speed it covers every place, and ever longer cycles close in on the answer.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .. import batch, dispersal
from ..checks import AccuracyError, Array
from ..model import Model
from ..quadrature import Mesh
from ..reserves import Reserves
from .voyage import MAX_GENERATIONS, Voyage

MAX_DENOMINATOR = 2000
LONGEST = 150  # mean dispersal distances; a longer patch takes too long to settle


class Cycle(NamedTuple):
    """`values` holds λ, the mean, lowest and highest biomass, and the mean catch [quantity, speed, model].

    For a single model and speed, `density` is that of generation 0, on `mesh`.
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
    models: Model,
    speeds: Array,
    *,
    sparse: bool = False,
    averaged: bool = False,
    slack: float = 0,
    advance: Callable[[int], None] | None = None,
) -> Cycle:
    """The long run of a batch at each speed.

    With `sparse`, only λ is found. With `averaged`, every speed covers every offset. `slack` allows a further
    error in the biomass, as a share of K·L. `advance` is told of each number of cells that settles.
    """
    reserves = models.reserves
    assert reserves
    if models.length > LONGEST * getattr(models.kernel, "mean_distance", models.kernel.scale) * (1 + 1e-9):
        raise AccuracyError(
            f"length={models.length:g} is over {LONGEST} dispersal distances, the limit for a long run over "
            "reserves: use simulate"
        )
    exact = [None if averaged else repeat(reserves, speed) for speed in speeds]
    allowed = (1e-7 + slack) * models.length * batch.each(models, models.growth.capacity)
    # Sooner or later a patch that covers every place lies wholly in a gap, where every fish may be caught.
    covering = np.array([[turn is None] for turn in exact])
    emptied = (
        covering & (batch.each(models, models.fishing.initial_slope) == 0) & (reserves.gap > models.length)
    )

    def run(mesh: Mesh, shortest: int, wanted: Array) -> Cycle:
        """Solve the rows and columns that hold a wanted cell."""
        turns = {
            i: _long_cycle(speeds[i] / reserves.period, shortest) if turn is None else turn
            for i, turn in enumerate(exact)
            if wanted[i].any()
        }
        rows = np.array(sorted(turns, key=lambda i: -turns[i].denominator))
        columns = np.flatnonzero(wanted.any(axis=0))
        voyage = Voyage(batch.take(models, columns), speeds[rows], [turns[i] for i in rows], mesh)
        values, density = np.zeros((5, *wanted.shape)), np.empty(0)
        with np.errstate(all="ignore"):  # a population that is wiped out has a log size of -inf
            rate = np.where(emptied[rows][:, columns], 0, voyage.growth_rate())
            values[0, rows[:, None], columns] = rate
            if not sparse:
                values[1:, rows[:, None], columns], density = voyage.settle(rate)
        return Cycle(values, mesh, density)

    def refine(
        best: Cycle,
        wanted: Array,
        steps: Iterable[tuple[Mesh, int]],
        advance: Callable[[int], None] | None = None,
    ) -> tuple[Cycle, int]:
        """Take ever finer steps, each for the cells that the last one changed."""
        for mesh, shortest in steps:
            fine = run(mesh, shortest, wanted)
            error = np.abs(best.values - fine.values)
            best = fine._replace(values=np.where(wanted, fine.values, best.values))
            settled = (error[1:] <= 4e-4 * fine.values[[1, 1, 3, 1]] + allowed).all(axis=0)
            settled &= wanted & (error[0] <= 4e-5 * fine.values[0] + 1e-7)
            wanted = wanted & ~settled
            if advance:
                advance(int(settled.sum()))
            if not wanted.any():
                return best, shortest
        raise AccuracyError(
            "the population over these reserves did not settle on the finest mesh: try simulate"
        )

    meshes = dispersal.meshes_for(models, totals_only=True)
    mesh, every = next(meshes), np.ones_like(emptied)
    # A long cycle must stop often enough to see the narrower of reserve and gap.
    shortest = 32 + math.ceil(8 * reserves.period / (min(reserves.width, reserves.gap) + models.length))
    best = run(mesh, shortest, every)
    if covering.any():
        best, shortest = refine(best, every & covering, [(mesh, shortest * 3**i) for i in range(1, 9)])
    return refine(best, every, ((finer, shortest) for finer in meshes), advance)[0]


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
