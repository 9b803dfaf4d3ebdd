"""Time each job beside its plain baseline, in one run, and check its answer against a refined solve."""

import sys
from collections.abc import Callable
from time import perf_counter
from typing import Any

import baselines
import numpy as np

from shiftpop import (
    BevertonHolt,
    Gaussian,
    Laplace,
    Model,
    Reserves,
    Sinusoidal,
    progress,
    published,
    reef,
    sweep,
)

progress.PATIENCE = 1e6


def timed(job: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median time, and the result."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        result = job()
        times.append(perf_counter() - start)
    return float(np.median(times)), result


def compare(
    name: str,
    goal: int,
    tolerance: float,
    job: Callable[[], Any],
    baseline: Callable[..., float],
    refined: Callable[..., float] | None,
    sample: int,
) -> bool:
    """The baseline is timed on a random sample of cells. With no refined solve, it is exact itself."""
    ours, table = timed(job, 5)
    chosen = np.random.default_rng(0).choice(table.size, sample, replace=False)
    cells = list(zip(*np.unravel_index(chosen, table.shape), strict=True))
    plain, expected = timed(lambda: [baseline(*cell) for cell in cells])
    plain *= table.size / sample
    if refined:
        expected = [refined(*cell) for cell in cells[:150]]
    error = np.abs(table.ravel()[chosen[: len(expected)]] - expected).max() / table.max()
    met = "met" if plain / ours >= goal and error <= tolerance else "MISSED"
    print(f"{name:30} {ours:7.3f} {plain:9.1f} {plain / ours:6.0f} {goal:5} {error:8.0e}  {met}")
    return error <= tolerance


def biomass_figure(kernel: Callable[[float], Any]) -> bool:
    model, grid = Model(kernel(0.5), BevertonHolt(10, 100), 1), np.linspace(0, 1, 101)
    at = [model.replace(speed=c) for c in grid]
    return compare(
        f"sweep 101 × 101, {kernel.__name__}",
        300,
        1e-8,
        lambda: sweep(model, speed=grid, harvest=grid).biomass,
        lambda i, j: baselines.iterate(at[i], float(grid[j])),
        lambda i, j: baselines.refined_pulse(at[i].replace(harvest=grid[j])),
        sample=3000,
    )


def management_figure() -> bool:
    model = Model(Laplace(2), BevertonHolt(5, 100), 1, reserves=Reserves.small(2))
    c, h = np.linspace(0, 0.5, 26), np.linspace(0, 0.2, 21)
    return compare(
        "lattice 26 × 21, reserves",
        150,
        1e-6,
        lambda: published.lattice(c, h, published.SMALL).mean,
        lambda i, j: baselines.dense_lattice(float(c[i]), float(h[j])),
        None,
        sample=12,
    ) & compare(
        "sweep 26 × 21, reserves",
        300,
        1e-3,
        lambda: sweep(model, speed=c, harvest=h).biomass,
        lambda i, j: baselines.step_over_reserves(model.replace(speed=c[i]), float(h[j])),
        lambda i, j: baselines.refined_cycle(model.replace(speed=c[i], harvest=h[j])),
        sample=50,
    )


def reef_figure() -> bool:
    sea, names, closed, effort = (
        reef.projection(),
        list(reef.RESPONSES),
        np.linspace(0, 1, 21),
        np.linspace(0, 0.5, 51),
    )
    return compare(
        "reef 6 × 21 × 51",
        200,
        1e-12,
        lambda: np.array([reef.run(sea, name, effort, closed[:, None]).mean_biomass for name in names]),
        lambda i, j, k: reef.run(sea, names[i], effort[k], closed[j]).mean_biomass,
        None,
        sample=1000,
    )


if __name__ == "__main__":
    print(f"{'job':30} ours, s  plain, s  ratio  goal    error")
    right = [*map(biomass_figure, (Gaussian, Laplace, Sinusoidal)), management_figure(), reef_figure()]
    sys.exit(not all(right))  # a wrong answer fails; a slow machine does not
