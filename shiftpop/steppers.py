"""Follow a population one generation at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from . import dispersal
from .checks import Array, Function, elementwise, fits_in_memory, number, whole
from .model import Model, require_model
from .quadrature import Mesh, resolve, subdivide
from .results import Simulation

MAX_GIVEN = 10_001  # points in a density given as an array


class _Start(NamedTuple):
    """A starting density as a function, and a mesh that follows its every bump."""

    density: Callable[[Array], Array]
    mesh: Mesh


def step(model: Model, density: ArrayLike | Function) -> Array:
    """The density one generation later, in the patch's own coordinate.

    `density` is an array of values at evenly spaced points from one end of the patch to the other, and
    the result is at the same points. For a number or a function of x, it is at ``model.positions()``.

    >>> from shiftpop import BevertonHolt, Laplace, Model
    >>> model = Model(Laplace(1), BevertonHolt(R0=5, K=100), length=2)
    >>> step(model, [100, 100, 100]).round(2)
    array([43.23, 63.21, 43.23])
    """
    require_model(model)
    start = _start(model, density, "density")
    if callable(density) or np.ndim(density) == 0:
        return _first_generation(model, start, model.positions())
    return _first_generation(model, start, np.linspace(-0.5, 0.5, np.size(density)) * model.length)


def simulate(model: Model, generations: int = 200, initial: ArrayLike | Function | None = None) -> Simulation:
    """Step a model from generation 0 to `generations`.

    The population starts at the carrying capacity everywhere, unless `initial` gives a density in any
    form that `step` takes. Biomass is good to 1e-6 of its largest value, or to 1e-4 from a start or with
    a kernel of your own.

    >>> from shiftpop import BevertonHolt, Gaussian, Model
    >>> model = Model(Gaussian(0.5), BevertonHolt(R0=10, K=100), length=1, speed=0.3, harvest=0.3)
    >>> simulate(model, generations=50)
    Simulation(generations=50, biomass 100 → 37.6466, catch 30 → 11.294)
    """
    require_model(model)
    generations, x = whole("generations", generations), model.positions()
    _check_size(generations, 2 * len(x))
    start = _start(model, model.growth.capacity if initial is None else initial, "initial")
    tolerance = 1e-5 if callable(initial) or np.ndim(initial) else max(model.kernel.accuracy, 1e-6) / 10  # type: ignore[arg-type]

    def run(mesh: Mesh) -> tuple[Mesh, Array]:
        _check_size(generations, len(x) + 3 * len(mesh.x))
        spread = dispersal.matrix(model.kernel, model.speed, mesh)
        n = np.empty((generations, len(mesh.x)))  # from generation 1
        n[:1] = _first_generation(model, start, mesh.x)
        for t in range(1, generations):
            n[t] = np.maximum(spread @ model.offspring(n[t - 1]), 0)
        return mesh, n

    def agree(coarse: tuple[Mesh, Array], fine: tuple[Mesh, Array]) -> bool:
        # Chaos magnifies any difference, so a rule that can overshoot is judged on its first generations.
        span = None if model.growth.saturates or np.diff(model.growth.samples[1]).min() >= 0 else 10
        a, b = (n[:span] @ mesh.weights for mesh, n in (coarse, fine))
        return np.abs(a - b).max(initial=0) <= tolerance * b.max(initial=0)

    runs = map(run, dispersal.meshes(model.kernel, model.length, model.speed))
    mesh, n = dispersal.refine(runs, agree, "the simulation")

    density = np.empty((generations + 1, len(x)))
    density[0] = start.density(x)
    density[1:2] = _first_generation(model, start, x)
    np.matmul(
        model.offspring(n[:-1]), dispersal.matrix(model.kernel, model.speed, mesh, x).T, out=density[2:]
    )
    first = start.density(start.mesh.x)
    biomass = np.append(first @ start.mesh.weights, n @ mesh.weights)
    catch = np.append(
        (first - model.harvest(first)) @ start.mesh.weights, (n - model.harvest(n)) @ mesh.weights
    )
    return Simulation(x, np.maximum(density, 0, out=density), biomass, catch)


def _check_size(generations: int, points: int) -> None:
    fits_in_memory(f"generations={generations}", generations * points, "simulate fewer generations")


def _first_generation(model: Model, start: _Start, x: Array) -> Array:
    larvae = model.offspring(start.density(start.mesh.x))
    blocks = np.array_split(x, 1 + len(x) * len(larvae) // 5_000_000)
    settlers = [dispersal.matrix(model.kernel, model.speed, start.mesh, block) @ larvae for block in blocks]
    return np.maximum(np.concatenate(settlers), 0)


def _start(model: Model, given: ArrayLike | Function, name: str) -> _Start:
    edges = next(dispersal.meshes(model.kernel, model.length, model.speed)).edges
    if callable(given):

        def density(x: Array) -> Array:
            return _densities(name, elementwise(given)(x))

        edges = subdivide(edges, np.ceil(np.diff(edges) / model.length * 500))
        probe = Mesh(edges, 10)
        return _Start(
            density, Mesh(resolve(density, edges, 1e-9 * float(density(probe.x) @ probe.weights), name), 10)
        )
    if np.ndim(given) == 0:
        level = number(name, given, 0)
        return _Start(lambda x: np.full_like(x, level), Mesh(edges, 14))
    values = _densities(name, given)
    if values.ndim != 1 or not 2 <= len(values) <= MAX_GIVEN:
        raise ValueError(f"{name} must be a row of 2 to {MAX_GIVEN:,} values, got shape {values.shape}")
    x = np.linspace(edges[0], edges[-1], len(values))
    with np.errstate(over="ignore"):
        curve = PchipInterpolator(x, values)  # smooth, yet never below its lowest value
    mesh = Mesh(np.union1d(subdivide(edges, 4), x), 5)
    return _Start(lambda x: np.maximum(curve(x), 0), mesh)


def _densities(name: str, given: ArrayLike) -> Array:
    values = np.asarray(given)
    if values.dtype.kind not in "iufb":
        raise TypeError(f"{name} must hold numbers of at least 0, got {given!r}")
    bad = values[~(np.isfinite(values) & (values >= 0))]
    if len(bad):
        raise ValueError(f"{name} must be finite and at least 0 everywhere, got {bad[0]:g}")
    return values.astype(float)
