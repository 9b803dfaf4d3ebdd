"""The simulation behind the management figures of Fuller, Brush and Pinsky (2015), quirks and all.

It is here to be compared with the solvers, not to be used in their place. Its patch has 101 cells and moves
one cell less than the speed asks; it applies competition after dispersal; it sums densities over the whole
lattice; and its reallocation takes 1.5 h of all the fish from the open cells.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .checks import Array, fits_in_memory, number, share, value_list, whole
from .growth import BevertonHolt
from .kernels import Laplace
from .progress import progress
from .results import grid_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CELLS, PATCH, WIDTH = 502, 101, 0.01
SMALL, LARGE, ROCKFISH = (16, 33), (200, 400), (2, 7)  # the paper's reserves and gaps, in cells
EXTINCT = 0.001  # the paper's plots show less than this as extinct


@dataclass(frozen=True, eq=False, repr=False)
class Lattice:
    """The `mean` and `sd` of abundance and the mean `catch` [speed, harvest], over 2,000 generations."""

    axes: dict[str, list[float]]
    mean: Array
    sd: Array
    catch: Array

    def __repr__(self) -> str:
        return f"Lattice({grid_text(self.axes)}; mean up to {self.mean.max():.6g})"

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the mean abundance as a map, onto `ax` if given."""
        from . import plots

        (first, x), (second, y) = self.axes.items()
        labels = (first, second, "Abundance (sum over cells)")
        return plots.surface(x, y, self.mean, labels, ax, extinct=self.mean < EXTINCT, **style)


def lattice(
    speed: Iterable[float],
    harvest: Iterable[float] | None = None,
    reserves: tuple[int, int] | None = None,
    reallocate: bool = False,
    mean_distance: float = 2,
    R0: float = 5,
    K: float = 100,
    *,
    threshold: Iterable[float] | None = None,
) -> Lattice:
    """Run the paper's lattice for every speed and every harvest, or every threshold.

    The patch is 1 long and the kernel is Laplace. `reserves` is (width, gap), in cells of 0.01.

    >>> lattice(speed=[0.1], harvest=[0.02, 0.2]).mean.round().tolist()
    [[1562.0, 0.0]]
    """
    if (harvest is None) == (threshold is None):
        raise TypeError("lattice needs either harvest=[...] or threshold=[...], and not both")
    if reallocate and (reserves is None or threshold is not None):
        raise ValueError("reallocate=True needs reserves and a proportional harvest")
    if reserves is not None and np.shape(reserves) != (2,):
        raise TypeError(f"reserves must be (width, gap) in cells, such as {SMALL}, got {reserves!r}")
    axes = {"speed": [number("speed", c, 0, 4) for c in value_list("speed", speed)]}
    if threshold is None:
        axes["harvest"] = [share("harvest", h) for h in value_list("harvest", harvest)]
    else:
        axes["threshold"] = [number("threshold", T, 0) for T in value_list("threshold", threshold)]
    speeds, levels = map(np.array, axes.values())
    fits_in_memory("this lattice", 50 * len(speeds) * len(levels) + 2500 * len(levels), "use a coarser grid")
    width, gap = reserves if reserves is not None else (0, 1)
    network = whole("width", width, 0, 10_000), whole("gap", gap, 1, 10_000)
    world = _World(Laplace(mean_distance), BevertonHolt(R0, K), network, reallocate, threshold is not None)

    n = 50.0 * (np.arange(CELLS) == 55)[None]
    for t in range(4000):  # the patch stands still: unfished at first, then fished
        n = world.step(n if t != 2000 else np.repeat(n, len(levels), 0), levels if t >= 2000 else None)[0]
    slides = np.maximum(np.round(speeds / WIDTH).astype(int) - 1, 0)
    result = np.empty((3, len(speeds) * len(levels)))
    with progress("lattice", result.shape[1]) as advance:
        for rows in np.array_split(np.arange(result.shape[1]), math.ceil(result.shape[1] / 600)):
            i, j = np.divmod(rows, len(levels))
            abundance, catch = world.move(n[j], levels[j], slides[i], advance)
            result[:, rows] = abundance.mean(axis=0), abundance.std(axis=0, ddof=1), catch.mean(axis=0)
    return Lattice(axes, *result.reshape(3, len(speeds), len(levels)))


class _World:
    """The rules of one experiment. Densities have one row a run."""

    def __init__(
        self,
        kernel: Laplace,
        growth: BevertonHolt,
        network: tuple[int, int],
        reallocate: bool,
        threshold: bool,
    ) -> None:
        self.growth, self.reallocate, self.threshold = growth, reallocate, threshold
        self.spread = kernel.density(WIDTH * (np.arange(PATCH)[:, None] - np.arange(CELLS))) * WIDTH
        self.period = sum(network)
        fished = np.arange(self.period + CELLS) % self.period >= network[0]
        self.open = np.lib.stride_tricks.sliding_window_view(fished * 1.0, CELLS)  # by cells slid so far

    def step(
        self, n: Array, level: Array | None, slide: Any = 0, slid: Any = 0, cells: int = CELLS
    ) -> tuple[Array, Array]:
        """One generation, for the first `cells` cells; and the fish caught in each cell before it."""
        fished = n * self.open[slid % self.period, : n.shape[1]]
        if level is None:
            caught = 0 * fished
        elif self.threshold:
            caught = np.maximum(fished - level[:, None], 0)
        elif self.reallocate:
            wanted = 1.5 * level * n.sum(axis=1) / np.maximum(fished.sum(axis=1), 1e-300)
            caught = fished * np.minimum(wanted, 1)[:, None]
        else:
            caught = fished * level[:, None]
        parents = np.lib.stride_tricks.sliding_window_view(n - caught, PATCH, axis=1)[
            np.arange(len(n)), slide
        ]
        return self.growth(parents @ self.spread[:, :cells]), caught

    def move(self, n: Array, level: Array, slide: Array, advance: Any) -> Array:
        """Abundance and catch [quantity, t, run] in the last 2,000 of 8,000 generations on the move.

        A run that has begun to repeat itself is stepped through one more lap, which stands for all the rest.
        """
        lap = self.period * math.ceil(20 / self.period)
        record, rows = np.empty((2, 2000, len(n))), np.arange(len(n))
        # Cells beyond the patch's next position matter only when fish are counted.
        narrow = CELLS if self.reallocate else PATCH + slide.max()
        t, settled = 0, []
        while t + lap < 6000 and len(rows):
            before = n[:, :narrow]
            for now in range(t, t + lap):
                n = self.step(n, level[rows], slide[rows], slide[rows] * now, narrow)[0]
            t += lap
            done = (np.abs(n - before).max(axis=1) < 1e-11 * self.growth.K) & (
                n.sum(1) <= before.sum(1) * (1 + 1e-9)
            )
            settled.append((rows[done], n[done]))
            rows, n = rows[~done], n[~done]
            advance(done.sum())
        if settled:
            done, states = map(np.concatenate, zip(*settled, strict=True))
            laps = self._count(states, level[done], slide[done], 0, lap + 1, lap)
            record[:, :, done] = laps[:, (np.arange(6001, 8001) - 2) % lap]
        record[:, :, rows] = self._count(n, level[rows], slide[rows], t, 8000, 2000)
        advance(len(rows))
        return record

    def _count(self, n: Array, level: Array, slide: Array, start: int, stop: int, last: int) -> Array:
        """Step from generation `start` to `stop`, and give abundance and catch in the `last` of them."""
        record = np.empty((2, stop - start, len(n)))
        for t in range(start, stop if len(n) else 0):
            n, caught = self.step(n, level, slide, slide * t)
            record[:, t - start] = n.sum(axis=1), caught.sum(axis=1)
        return record[:, -last:]
