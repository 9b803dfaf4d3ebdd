"""Dispersal as a matrix: choosing a mesh for the patch, and integrating the kernel over it."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.optimize import brentq

from .checks import AccuracyError, Array
from .kernels import Kernel
from .model import Model
from .quadrature import Mesh, basis, rule, subdivide
from .reserves import Reserves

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


def corners(kernel: Kernel, length: float, speed: float) -> list[float]:
    """Where the density is not smooth: the patch's ends, and their echoes through the kernel's kinks."""
    found = latest = {-length / 2, length / 2}
    for _ in range(4):  # each echo is smoother than the last
        latest = {x + kink - speed for x in latest for kink in kernel.kinks.tolist()}
        latest = {x for x in latest if abs(x) < length / 2 * (1 - 1e-7)}
        if len(found) + len(latest) > 40:
            break
        found = found | latest
    return [-length / 2] + [b for a, b in pairwise(sorted(found)) if b - a > 1e-8 * length]


def panels(kernel: Kernel, length: float, speed: float, width: float = math.inf) -> list[float]:
    """The edges of a patch's panels: one at each corner, and none farther apart than `width`."""
    _check_length(kernel, length)
    width, edges = min(width, max(3 * kernel.scale, length / 340)), [-length / 2]
    if 14 * length / width > MAX_POINTS:
        raise AccuracyError(
            f"speed={speed:g} is too near the farthest that larvae go, for a patch of length={length:g}: "
            f"the mesh would need over {MAX_POINTS} points. Try a lower speed or a shorter patch"
        )
    for low, high in pairwise(corners(kernel, length, speed)):
        parts = math.ceil((high - low) / width)
        edges += [high - (high - low) * i / parts for i in reversed(range(parts))]
    return edges


def meshes(kernel: Kernel, length: float, speed: float, width: float = math.inf) -> Iterator[Mesh]:
    """Ever finer meshes for a patch, with no panel wider than `width`, until they grow too large."""
    edges = np.array(panels(kernel, length, speed, width))
    yield Mesh(edges, 10)
    for _ in range(7):
        if 14 * (len(edges) - 1) <= MAX_POINTS:
            yield Mesh(edges, 14)
            edges = subdivide(edges, 2)


def even_meshes(kernel: Kernel, length: float, least: int) -> Iterator[Mesh]:
    """Ever finer meshes for a density with corners in unknown places: at `least` so many short panels."""
    _check_length(kernel, length)
    count = max(least, math.ceil(length / kernel.scale / 1.5))
    for _ in range(10):
        if 5 * count <= MAX_POINTS:
            yield Mesh(np.linspace(-length / 2, length / 2, count + 1), 5)
            count = math.ceil(1.5 * count)


def meshes_for(model: Model, totals_only: bool = False) -> Iterator[Mesh]:
    """The meshes that suit a model. Its biomass and catch need fewer points than its density does."""
    if model.reserves or model.harvest.kinked:
        return even_meshes(
            model.kernel, model.length, (8 if model.harvest.kinked else 2) if totals_only else 16
        )
    return meshes(model.kernel, model.length, model.speed)


def _check_length(kernel: Kernel, length: float) -> None:
    mean_distance = getattr(kernel, "mean_distance", math.inf)
    typical = max(kernel.scale, mean_distance) if math.isfinite(mean_distance) else kernel.scale
    if length > LONGEST * typical * (1 + 1e-9):
        raise AccuracyError(
            f"length={length:g} is {length / typical:,.0f} dispersal distances, over the limit of {LONGEST}"
        )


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
    pieces = basis(edges[panel], edges[panel + 1], y, k(x[row, None] - y) * weights, mesh.order)
    by_panel = block.reshape(len(x), -1, mesh.order)
    by_panel[row, panel] = 0
    np.add.at(by_panel, (row, panel), pieces)


def matrices(kernel: Kernel, speeds: Array, stack: Mesh) -> Array:
    """`matrix` for each of a stack of meshes, at its own speed. No panel may hold two kinks."""
    landing, edges = stack.x + speeds[:, None], stack.edges
    result = kernel.density(landing[:, :, None] - stack.x[:, None]) * stack.weights[:, None]
    for kink in kernel.kinks:
        cut = landing[:, :, None] - kink
        s, row, panel = np.nonzero((edges[:, None, :-1] < cut) & (cut < edges[:, None, 1:]))
        if len(s):
            low, high = edges[s, panel], edges[s, panel + 1]
            halves = Mesh(np.column_stack([low, cut[s, row, 0], high]), stack.order)
            weights = kernel.density(landing[s, row, None] - halves.x) * halves.weights
            by_panel = result.reshape(*landing.shape, -1, stack.order)
            by_panel[s, row, panel] = basis(low, high, halves.x, weights, stack.order)
    return result


def protected(reserves: Reserves, mesh: Mesh, centres: Array | float) -> Array:
    """The protected share of each mesh point, with the patch at each of `centres` on the sea floor.

    The shares integrate a panel's polynomials exactly over its reserves, so no edge is rounded to a point.
    Near an edge they may stray a little outside 0 to 1.
    """
    P, widths = reserves.period, np.diff(mesh.edges)
    shift = (np.reshape(centres, (-1, 1)) - reserves.offset) % P
    low, high = (mesh.edges[:-1] + shift).ravel(), (mesh.edges[1:] + shift).ravel()  # a reserve starts at 0
    weights = np.tile(mesh.weights.reshape(-1, mesh.order), (len(shift), 1))
    total = np.zeros_like(weights)
    if widths.max() > 64 * P:  # too many to list: take their mean, corrected for the part periods at the ends
        ends = np.column_stack([low, high])
        surplus = reserves.protected_length(ends + reserves.offset) - reserves.share * ends
        surplus -= reserves.share * reserves.gap / 2
        total = reserves.share * weights + basis(low, high, ends, surplus * [-1, 1], mesh.order)
    else:
        for i in range(math.ceil(widths.max() / P) + 1):
            start = (np.floor(low / P) + i) * P
            a, b = np.maximum(start, low), np.minimum(start + reserves.width, high)
            whole = (a == low) & (b == high)
            part = (b > a + 1e-14 * (np.abs(a) + P)) & ~whole
            total[whole] = weights[whole]
            total[part] += basis(
                low[part], high[part], *rule(a[part], b[part], mesh.order // 2 + 1), mesh.order
            )
    return (total / weights).reshape(*np.shape(centres), -1)


def split_at_reserves(reserves: Reserves, mesh: Mesh, centre: float) -> Mesh:
    """A finer mesh, with an edge at each reserve's unless they are too many to matter."""
    edges = subdivide(mesh.edges, math.ceil(64 / len(mesh.edges)))
    if edges[-1] - edges[0] < 300 * reserves.period:
        edges = np.union1d(edges, reserves.spans(centre + edges[0], centre + edges[-1]) - centre)
        edges = edges[np.append(True, np.diff(edges) > 1e-9 * edges[-1])]
    return Mesh(edges, mesh.order)
