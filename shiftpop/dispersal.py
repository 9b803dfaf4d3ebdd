"""Dispersal as a matrix: choosing a mesh for the patch, and integrating the kernel over it."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.optimize import brentq

from .checks import AccuracyError, Array
from .kernels import Kernel
from .quadrature import Mesh, rule, subdivide

MAX_POINTS = 6000
LONGEST = 1000  # the longest patch, in mean dispersal distances

T = TypeVar("T")


class Balance(NamedTuple):
    """The tilt a that centres k(z + c) exp(az) on z = 0, and that curve's spread and log area."""

    tilt: float
    spread: float
    log_area: float


def balance(kernel: Kernel, speed: float, length: float) -> Balance:
    """Find the tilt that cancels the larvae's drift through a patch.

    On a moving patch the density falls by hundreds of orders of magnitude towards the front, and
    round-off swamps the eigenvalue. Writing n(x) = exp(-ax) v(x) keeps the eigenvalue and levels v.
    The area under the tilted kernel bounds ρ from above, and is its limit on a long patch.
    """
    steps = math.log(max(length / kernel.scale, 1), 1.25)
    rings = kernel.scale * np.append(np.arange(4), 4 * 1.25 ** np.arange(steps))
    gaps = np.abs(kernel.kinks - speed)[:, None] * 2.0 ** np.arange(6)  # a kink near 0 sets a finer scale
    rings = np.append(rings, gaps)
    cuts = np.concatenate([rings, -rings, rings - speed, -rings - speed, kernel.breaks - speed])
    mesh = Mesh(np.unique(np.append(np.clip(cuts, -length, length), [-length, length])), 10)
    with np.errstate(over="ignore"):
        log_mass = kernel.log_density(mesh.x + speed) + np.log(mesh.weights)
    unit = min(kernel.scale, length)
    z, log_mass = mesh.x[log_mass > -1e7] / unit, log_mass[log_mass > -1e7]
    if not (len(z) and z[0] < 0 < z[-1]):
        return Balance(0, unit, -math.inf)  # every larva lands behind its parent, or every one ahead

    def moments(tilt: float) -> tuple[float, float, float]:
        exponent = log_mass + tilt * z
        mass = np.exp(exponent - exponent.max())
        area = mass.sum()
        return mass @ z / area, mass @ z**2 / area, math.log(area) + exponent.max()

    bound = 1.0
    while moments(-bound)[0] > 0 or moments(bound)[0] < 0:
        bound *= 4
    tilt = brentq(lambda tilt: moments(tilt)[0], -bound, bound, xtol=1e-9, maxiter=500)
    _, variance, log_area = moments(tilt)
    return Balance(tilt / unit, math.sqrt(variance) * unit, log_area)


def corners(kernel: Kernel, length: float, speed: float) -> Array:
    """Where the density is not smooth: the patch's ends, and their echoes through the kernel's kinks."""
    found = latest = np.array([-length / 2, length / 2])
    for _ in range(4):  # each echo is smoother than the last
        latest = np.unique(latest[:, None] + kernel.kinks - speed)
        latest = latest[np.abs(latest) < length / 2 * (1 - 1e-7)]
        if len(found) + len(latest) > 40:
            break
        found = np.append(found, latest)
    found = np.unique(found)
    return found[np.append(True, np.diff(found) > 1e-8 * length)]


def meshes(kernel: Kernel, length: float, speed: float, width: float = math.inf) -> Iterator[Mesh]:
    """Ever finer meshes for a patch, with no panel wider than `width`, until they grow too large."""
    mean_distance = getattr(kernel, "mean_distance", math.inf)
    typical = max(kernel.scale, mean_distance) if math.isfinite(mean_distance) else kernel.scale
    if length > LONGEST * typical * (1 + 1e-9):
        raise AccuracyError(
            f"length={length:g} is {length / typical:,.0f} dispersal distances, over the limit of {LONGEST}"
        )
    edges = corners(kernel, length, speed)
    parts = np.ceil(np.diff(edges) / min(width, max(3 * kernel.scale, length / 340)))
    if 14 * parts.sum() > MAX_POINTS:
        raise AccuracyError(
            f"speed={speed:g} is too near the farthest that larvae go, for a patch of length={length:g}: "
            f"the mesh would need over {MAX_POINTS} points. Try a lower speed or a shorter patch"
        )
    edges = subdivide(edges, parts)
    yield Mesh(edges, 10)
    for _ in range(7):
        if 14 * (len(edges) - 1) <= MAX_POINTS:
            yield Mesh(edges, 14)
            edges = subdivide(edges, 2)


def refine(results: Iterable[T], agree: Callable[[T, T], bool | np.bool_], what: str) -> T:
    """The first of some ever finer results that agrees with the one before it."""
    previous = None
    for result in results:
        if previous is not None and agree(previous, result):
            return result
        previous = result
    raise AccuracyError(
        f"{what} did not settle on the finest mesh. The usual causes are a population on the very brink "
        "of extinction, a very long patch, and a very spiky kernel"
    )


def matrix(
    kernel: Kernel, speed: float, mesh: Mesh, x: Array | None = None, tilt: Balance | None = None
) -> Array:
    """The matrix that takes larvae released on `mesh` to settlers at `x` (by default, the same mesh).

    Row i holds the weights of ∫ k(x_i + c - y) u(y) dy. With `tilt`, k is tilted and scaled to unit area.
    """
    x = mesh.x if x is None else x

    def k(z: Array) -> Array:
        shift = tilt.tilt * z - tilt.log_area if tilt else 0
        return np.exp(kernel.log_density(z + speed) + shift)

    result = np.empty((len(x), len(mesh.x)))
    rows = max(1, 500_000 // (len(mesh.x) + mesh.order**2 * len(kernel.breaks)))  # bounds the memory used
    for start in range(0, len(x), rows):
        block, here = result[start : start + rows], x[start : start + rows]
        block[:] = k(here[:, None] - mesh.x) * mesh.weights
        if len(kernel.breaks):
            _integrate_across_breaks(block, k, here, here[:, None] + speed - kernel.breaks, mesh)
    return result


def _integrate_across_breaks(
    block: Array, k: Callable[[Array], Array], x: Array, breaks: Array, mesh: Mesh
) -> None:
    """Redo each panel in which the kernel has a kink, piece by piece, interpolating the larvae."""
    edges = mesh.edges
    cuts = np.sort(np.hstack([np.tile(edges, (len(x), 1)), np.clip(breaks, edges[0], edges[-1])]))
    low, high = cuts[:, :-1], cuts[:, 1:]
    panel = np.minimum(np.searchsorted(edges, low, side="right"), len(edges) - 1) - 1
    partial = (high > low) & ((low > edges[panel]) | (high < edges[panel + 1]))
    row, panel = np.nonzero(partial)[0], panel[partial]
    y, weights = rule(low[partial], high[partial], mesh.order)
    pieces = np.einsum("pq,pqj->pj", k(x[row, None] - y) * weights, mesh.basis(panel[:, None], y))
    by_panel = block.reshape(len(x), -1, mesh.order)
    by_panel[row, panel] = 0
    np.add.at(by_panel, (row, panel), pieces)
