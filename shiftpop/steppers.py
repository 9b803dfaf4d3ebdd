"""Follow a population one generation at a time."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from . import dispersal
from .checks import Array, Function, elementwise, fits_in_memory, number, whole
from .model import Model, require_model
from .quadrature import Mesh, resolve, subdivide
from .results import Replicates, Simulation
from .years import RandomYears

MAX_GIVEN = 10_001  # points in a density given as an array

_Run = tuple[Array, Array, Array]  # biomass, catch and larvae


class _Start(NamedTuple):
    """A starting density as a function, and a mesh that follows its every bump."""

    density: Callable[[Array], Array]
    mesh: Mesh
    protected: Array | None


def step(model: Model, density: ArrayLike | Function, generation: int = 0) -> Array:
    """The density one generation later, in the patch's own coordinate.

    `density` is an array of values at evenly spaced points from one end of the patch to the other, and
    the result is at the same points. For a number or a function of x, it is at ``model.positions()``.
    With reserves, `generation` says how far the patch has already slid over them.

    >>> from shiftpop import BevertonHolt, Laplace, Model
    >>> model = Model(Laplace(1), BevertonHolt(R0=5, K=100), length=2)
    >>> step(model, [100, 100, 100]).round(2)
    array([43.23, 63.21, 43.23])
    """
    require_model(model)
    model = model.simplified()
    start = _start(model, density, "density", model.speed * whole("generation", generation))
    if callable(density) or np.ndim(density) == 0:
        return _first_generation(model, start, model.positions())
    return _first_generation(model, start, np.linspace(-0.5, 0.5, np.size(density)) * model.length)


def simulate(model: Model, generations: int = 200, initial: ArrayLike | Function | None = None) -> Simulation:
    """Step a model from generation 0 to `generations`.

    The population starts at the carrying capacity everywhere, unless `initial` gives a density in any
    form that `step` takes. Biomass is good to 1e-6 of its largest value, or to 1e-4 from a start or with
    a kernel of your own, or to 1e-3 with a threshold or reserves.

    >>> from shiftpop import BevertonHolt, Gaussian, Model
    >>> model = Model(Gaussian(0.5), BevertonHolt(R0=10, K=100), length=1, speed=0.3, harvest=0.3)
    >>> simulate(model, generations=50)
    Simulation(generations=50, biomass 100 → 37.6466, catch 30 → 11.294)
    """
    require_model(model)
    model, generations, x = model.simplified(), whole("generations", generations), model.positions()
    _check_size(generations, 2 * len(x))
    start, mesh, run = _prepare(model, initial, generations)
    if run[0].shape[1] <= generations:  # the mesh was judged on a shorter run
        run = _run(model, start, mesh, np.ones((1, generations)), keep=True)
    biomass, catch, larvae = run
    density = np.empty((generations + 1, len(x)))
    density[0] = start.density(x)
    density[1:2] = _first_generation(model, start, x)
    np.matmul(larvae[:-1], dispersal.matrix(model.kernel, model.speed, mesh, x).T, out=density[2:])
    return Simulation(x, np.maximum(density, 0, out=density), biomass[0], catch[0])


def simulate_many(
    model: Model,
    years: RandomYears,
    replicates: int = 100,
    generations: int = 200,
    initial: ArrayLike | Function | None = None,
) -> Replicates:
    """Step many copies of a model, each through its own run of good and bad years.

    The same `years` gives every model the same runs, so that policies can be compared on shared luck.

    >>> from shiftpop import BevertonHolt, Gaussian, Model
    >>> model = Model(Gaussian(0.5), BevertonHolt(R0=10, K=100), length=1, speed=0.3, harvest=0.3)
    >>> simulate_many(model, RandomYears(variance=0.1, seed=1), replicates=500, generations=50).biomass.shape
    (500, 51)
    """
    require_model(model)
    if not isinstance(years, RandomYears):
        raise TypeError(f"years must be such as RandomYears(variance=0.1, seed=1), got {years!r}")
    multiplier, model = years.multipliers(replicates, generations), model.simplified()
    start, mesh, _ = _prepare(model, initial, multiplier.shape[1], totals_only=True)
    blocks = np.array_split(multiplier, min(len(multiplier), 1 + len(multiplier) * len(mesh.x) // 50_000))
    biomass, catch, _ = zip(*(_run(model, start, mesh, block) for block in blocks), strict=True)
    return Replicates(np.vstack(biomass), np.vstack(catch), multiplier)


def _prepare(
    model: Model, initial: ArrayLike | Function | None, generations: int, totals_only: bool = False
) -> tuple[_Start, Mesh, _Run]:
    """The start, a mesh on which a run from it agrees with one on a coarser mesh, and that run."""
    start = _start(model, model.growth.capacity if initial is None else initial, "initial")
    tolerance = 1e-5 if callable(initial) or np.ndim(initial) else max(model.kernel.accuracy, 1e-6) / 10  # type: ignore[arg-type]
    if model.reserves or model.harvest.kinked:
        tolerance = 1e-4
    # Chaos magnifies any difference, so a rule that can overshoot is judged on its first generations.
    calm = np.ones((1, min(generations, 10) if model.growth.overshoots else generations))

    def trial(mesh: Mesh) -> tuple[Mesh, _Run]:
        if not totals_only:
            _check_size(generations, len(model.positions()) + 3 * len(mesh.x))
        return mesh, _run(model, start, mesh, calm, keep=not totals_only)

    def agree(coarse: tuple[Mesh, _Run], fine: tuple[Mesh, _Run]) -> bool:
        a, b = (biomass[0, 1:] for _, (biomass, _, _) in (coarse, fine))
        return np.abs(a - b).max(initial=0) <= tolerance * b.max(initial=0)

    trials = map(trial, dispersal.meshes_for(model, totals_only))
    return start, *dispersal.refine(trials, agree, "the simulation")


def _run(model: Model, start: _Start, mesh: Mesh, luck: Array, keep: bool = False) -> _Run:
    """Biomass and catch [replicate, t]. With `keep`, also the first replicate's larvae from generation 1."""
    replicates, generations = luck.shape
    biomass, catch = np.empty((2, replicates, generations + 1))
    kept, fishing = np.empty((generations * keep, len(mesh.x))), model.fishing

    def count(t: int, n: Array, weights: Array, protected: Array | None) -> None:
        biomass[:, t] = n @ weights
        catch[:, t] = (n - fishing(n)) @ (weights if protected is None else weights * (1 - protected))

    count(0, start.density(start.mesh.x), start.mesh.weights, start.protected)
    spread = dispersal.matrix(model.kernel, model.speed, mesh).T
    settlers = _first_generation(model, start, mesh.x)
    for t, protected in zip(range(1, generations + 1), _protection(model, mesh), strict=False):
        n = np.maximum(settlers, 0) * luck[:, t - 1, None]
        count(t, n, mesh.weights, protected)
        larvae = model.offspring(n, protected)
        settlers = larvae @ spread
        if keep:
            kept[t - 1] = larvae[0]
    return biomass, np.maximum(catch, 0), kept


def _protection(model: Model, mesh: Mesh) -> Iterator[Array | None]:
    """The protected share of each mesh point in generation 1, 2 and so on."""
    for first in itertools.count(1, 128):
        centres = model.speed * np.arange(first, first + 128)
        yield from dispersal.protected(model.reserves, mesh, centres) if model.reserves else [None] * 128


def _check_size(generations: int, points: int) -> None:
    fits_in_memory(f"generations={generations}", generations * points, "simulate fewer generations")


def _first_generation(model: Model, start: _Start, x: Array) -> Array:
    larvae = model.offspring(start.density(start.mesh.x), start.protected)
    blocks = np.array_split(x, 1 + len(x) * len(larvae) // 5_000_000)
    settlers = [dispersal.matrix(model.kernel, model.speed, start.mesh, block) @ larvae for block in blocks]
    return np.maximum(np.concatenate(settlers), 0)


def _start(model: Model, given: ArrayLike | Function, name: str, centre: float = 0) -> _Start:
    density, mesh = _as_function(model, given, name)
    if model.harvest.kinked:
        mesh = Mesh(subdivide(mesh.edges, -(-64 // len(mesh.edges))), mesh.order)
    if not model.reserves:
        return _Start(density, mesh, None)
    mesh = dispersal.split_at_reserves(model.reserves, mesh, centre)
    return _Start(density, mesh, dispersal.protected(model.reserves, mesh, centre))


def _as_function(
    model: Model, given: ArrayLike | Function, name: str
) -> tuple[Callable[[Array], Array], Mesh]:
    edges = next(dispersal.meshes(model.kernel, model.length, model.speed)).edges
    if callable(given):

        def density(x: Array) -> Array:
            return _densities(name, elementwise(given)(x))

        edges = subdivide(edges, np.ceil(np.diff(edges) / model.length * 500))
        probe = Mesh(edges, 10)
        return density, Mesh(
            resolve(density, edges, 1e-9 * float(density(probe.x) @ probe.weights), name), 10
        )
    if np.ndim(given) == 0:
        level = number(name, given, 0)
        return lambda x: np.full_like(x, level), Mesh(edges, 14)
    values = _densities(name, given)
    if values.ndim != 1 or not 2 <= len(values) <= MAX_GIVEN:
        raise ValueError(f"{name} must be a row of 2 to {MAX_GIVEN:,} values, got shape {values.shape}")
    x = np.linspace(edges[0], edges[-1], len(values))
    with np.errstate(over="ignore"):
        curve = PchipInterpolator(x, values)  # smooth, yet never below its lowest value
    mesh = Mesh(np.union1d(subdivide(edges, 4), x), 5)
    return lambda x: np.maximum(curve(x), 0), mesh


def _densities(name: str, given: ArrayLike) -> Array:
    values = np.asarray(given)
    if values.dtype.kind not in "iufb":
        raise TypeError(f"{name} must hold numbers of at least 0, got {given!r}")
    bad = values[~(np.isfinite(values) & (values >= 0))]
    if len(bad):
        raise ValueError(f"{name} must be finite and at least 0 everywhere, got {bad[0]:g}")
    return values.astype(float)
