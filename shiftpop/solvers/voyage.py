"""Step a batch of models over reserves, at several speeds at once. Arrays are [speed, model, point]."""

import copy
import itertools
import math
from fractions import Fraction

import numpy as np

from .. import batch, dispersal
from ..checks import AccuracyError, Array, fits_in_memory
from ..model import Model
from ..quadrature import Mesh
from .folds import NoSteadyPulse

MAX_GENERATIONS = 200_000  # in one stretch
BRINK = 1e-6  # a λ nearer to 1 than this counts as extinct


class Voyage:
    """Each speed moves the patch its fraction of the reserves' period. The longest cycles come first."""

    def __init__(self, models: Model, speeds: Array, turns: list[Fraction], mesh: Mesh) -> None:
        assert models.reserves
        self.models, self.weights = models, mesh.weights
        self.period = np.array([turn.denominator for turn in turns])
        fits_in_memory("a cycle over these reserves", 8 * self.period.sum() * len(mesh.x), "try simulate")
        places = [np.arange(q) * (p % q) % q / q for p, q in (turn.as_integer_ratio() for turn in turns)]
        distinct, self.place = np.unique(np.concatenate(places), return_inverse=True)
        self.start = np.cumsum(self.period) - self.period  # of each speed's entries in `place`
        self.protected = dispersal.protected(models.reserves, mesh, distinct * models.reserves.period)
        landing = (speeds[:, None] + mesh.x).ravel()
        self.spread = dispersal.matrix(models.kernel, 0, mesh, landing).reshape(len(speeds), len(mesh.x), -1)
        self.spread[models.kernel.cdf(speeds) >= 1] = 0  # no larva keeps up
        # About the time that a population takes to forget its shape.
        self.memory = 12 + math.ceil((models.length / models.kernel.scale) ** 2 / 20)

    def growth_rate(self) -> Array:
        """λ [speed, model]: the geometric mean of a sparse population's growth round its cycle."""
        shape, _ = self._arrive(None)
        generations, before = self.memory, np.nan
        while True:
            steps = self._cycles(generations)
            new, tally = self._sail(shape, None, steps)
            log_rate = tally[0] / steps[:, None]
            steady = np.abs(new - shape) @ self.weights < 1e-6
            if (steady | (np.abs(log_rate - before) < 1e-5) | (log_rate < -16)).all():
                return np.exp(log_rate)
            shape, before, generations = new, log_rate, 2 * int(steps.min())

    def settle(self, rate: Array) -> tuple[Array, Array]:
        """The mean, lowest and highest biomass and the mean catch; and the density in generation 0."""
        values, density = np.zeros((4, *rate.shape)), np.zeros((*rate.shape, len(self.weights)))
        alive = (rate > 1 + BRINK) | self.models.growth.has_dip
        if alive.any():
            speeds, models = np.flatnonzero(alive.any(axis=1)), np.flatnonzero(alive.any(axis=0))
            part, cells = copy.copy(self), np.ix_(speeds, models)
            part.period, part.start, part.spread = (
                self.period[speeds],
                self.start[speeds],
                self.spread[speeds],
            )
            part.models = batch.take(self.models, models)
            values[:, speeds[:, None], models], density[cells] = part._settle(rate[cells], alive[cells])
        return values, density

    def _settle(self, rate: Array, alive: Array) -> tuple[Array, Array]:
        growth = self.models.growth
        full = np.log(batch.each(self.models, growth.capacity) * self.models.length) + np.zeros_like(rate)
        shape, tally = self._arrive(full)
        start, last = full + tally[0], (full * np.nan, full * np.nan)
        for attempt in itertools.count():
            steps = self._cycles(self.memory * 2 ** max(0, (attempt - 2) // 3))
            new, tally = self._sail(shape, start, steps)
            end = start + tally[0]
            change = tally[0] + (_jump(start, end, last, rate ** -steps[:, None]) if growth.saturates else 0)
            alive = alive & ((rate > 1 + BRINK) | (end > full - 25))
            if not (alive & ((np.abs(change) > 3e-5) | (np.abs(new - shape) @ self.weights > 1e-4))).any():
                break
            if growth.overshoots and attempt > 15:
                raise NoSteadyPulse("this growth rule overshoots, so the population never repeats itself")
            shape, start, last = new, np.where(alive, start + change, full), (start, end)
        return np.where(alive, tally[1:], 0), np.where(alive, np.exp(start), 0)[..., None] * shape

    def _arrive(self, log_size: Array | None) -> tuple[Array, Array]:
        """Start evenly spread, long enough before generation 0 to have forgotten it."""
        even = np.full((len(self.period), len(self.weights), batch.size(self.models)), 1 / self.models.length)
        return self._sail(even.mT, log_size, np.full_like(self.period, self.memory), -self.memory)

    def _cycles(self, generations: int) -> Array:
        """For each speed, whole cycles that last at least `generations`, and as long as any later speed's."""
        steps = np.zeros_like(self.period)
        for i in reversed(range(len(steps))):
            steps[i] = generations = -(-generations // self.period[i]) * self.period[i]
        return steps

    def _sail(
        self, shape: Array, log_size: Array | None, steps: Array, first: int = 0
    ) -> tuple[Array, Array]:
        """Step each speed from generation `first`. Without a size, the fish are too sparse to compete.

        Size and shape are kept apart, so that no decline underflows. Returns the new shape, and a tally of
        the log growth, the mean, lowest and highest biomass and the mean catch.
        """
        if steps[0] > min(MAX_GENERATIONS, 3e10 / len(self.weights) ** 2):
            raise AccuracyError(
                "the population over these reserves did not settle. The usual causes are a population on "
                "the very brink of extinction and a very long patch: try simulate"
            )
        models, fishing = self.models, self.models.fishing
        closed = models.growth.initial_slope
        fished = closed * fishing.initial_slope
        shape, tally = shape.copy(order="K"), np.zeros((5, *shape.shape[:2]))
        tally[2] = np.inf
        for t in range(steps[0]):
            going = slice(np.count_nonzero(steps > t))
            n, (growth, total, low, high, catch) = shape[going], tally[:, going]
            protected = self.protected[self.place[self.start[going] + (first + t) % self.period[going]], None]
            if log_size is None:
                size, larvae = 1, n * fished + n * protected * (closed - fished)
            else:
                size = np.exp(np.maximum(log_size[going] + growth, -300))
                n = n * size[..., None]
                total += size
                np.minimum(low, size, out=low)
                np.maximum(high, size, out=high)
                catch += ((n - fishing(n)) @ ((1 - protected) * self.weights).mT)[..., 0]
                larvae = models.offspring(n, protected)
            n = np.maximum(self.spread[going] @ larvae.mT, 0).mT
            mass = n @ self.weights
            np.divide(n, np.maximum(mass, 1e-300)[..., None], out=shape[going])
            growth += np.log(mass / size)
        tally[[1, 4]] /= steps[:, None]
        tally[2, tally[2] < 1e-120] = 0  # the floor under the size is no biomass
        return shape, tally


def _jump(start: Array, end: Array, last: tuple[Array, Array], guess: Array) -> Array:
    """How far the log biomass has yet to go, which near λ = 1 would take very many cycles.

    A cycle maps 1/biomass almost along a straight line. The last two cycles give its slope, or else `guess`
    does, and we jump to its fixed point.
    """
    slope = (np.exp(start - end) - np.exp(start - last[1])) / (1 - np.exp(start - last[0]))
    slope = np.where((slope > -1e-3) & (slope < 1), slope, guess)
    shrink = (1 - slope * np.exp(end - start)) / (1 - slope)
    return -np.log(np.clip(np.nan_to_num(shrink, nan=1), 1 / 3, 30))
