"""Dispersal kernels: the probability density k(x) that a larva settles a distance x from its parent."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .checks import Array, Function, elementwise, fits_in_memory, number, whole
from .quadrature import Mesh, resolve, rule, subdivide

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Kernel(ABC):
    """What every kernel can do. A subclass needs only `density`: the rest is worked out from it."""

    #: The relative accuracy that the solvers promise for growth rates.
    accuracy: ClassVar[float] = 1e-4

    @abstractmethod
    def density(self, x: ArrayLike) -> Array:
        """k(x), per unit length. Positive x is the direction in which the patch moves."""

    def log_density(self, x: ArrayLike) -> Array:
        """ln k(x)."""
        with np.errstate(divide="ignore"):
            return np.log(self._finite_density(x))

    def cdf(self, x: ArrayLike) -> Array:
        """The share of larvae whose displacement is less than x."""
        edges, below = self._table
        x = np.clip(np.asarray(x, dtype=float), edges[0], edges[-1])
        panel = np.searchsorted(edges, x, side="right") - 1
        points, weights = rule(np.asarray(edges[panel]), x, 10)
        return below[panel] + (self._finite_density(points) * weights).sum(axis=-1)

    def quantile(self, p: ArrayLike) -> Array:
        """The displacement that the share p of larvae fall short of."""
        x = subdivide(self._table[0], 16)
        return np.interp(np.asarray(p, dtype=float), self.cdf(x), x)

    def sample(self, size: int, seed: int | None = None) -> Array:
        """The displacements of `size` larvae, drawn at random."""
        size = whole("size", size)
        fits_in_memory(f"size={size}", 3 * size, "draw fewer larvae")
        return self.quantile(np.random.default_rng(seed).random(size))

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw k(x), onto `ax` if given."""
        from . import plots

        return plots.kernel(self, ax, **style)

    @cached_property
    def scale(self) -> float:
        """The distance over which k changes much. Meshes are sized by it."""
        low, high = self.quantile([0.25, 0.75])
        return float(high - low) / 1.35

    @cached_property
    def breaks(self) -> Array:
        """Displacements at which an integral over k must be split."""
        octaves = self.scale * 2.0 ** np.arange(-1, 60)
        edges = np.unique(
            np.concatenate([-octaves, [0], octaves, self.quantile(np.linspace(0.02, 0.98, 13))])
        )
        return resolve(self._finite_density, edges, 1e-9, "the kernel")

    @cached_property
    def kinks(self) -> Array:
        """Displacements at which k has a corner or a jump: where the breaks crowd most."""
        width = np.diff(self.breaks)
        found = [0.0]
        for panel in np.argsort(width)[: np.count_nonzero(width < self.scale / 200)]:
            if np.abs(self.breaks[panel] - np.array(found)).min() > self.scale / 20:
                found.append(self.breaks[panel])
        return np.array(found[:5])

    def _finite_density(self, x: ArrayLike) -> Array:
        # Formulas overflow to nan far out in the tails. If that loses any mass, `_table` says so.
        return np.nan_to_num(elementwise(self.density)(x), nan=0, posinf=0, neginf=-1)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Panel edges that resolve k in any unit of length, and the share of larvae below each."""
        distances = 2.0 ** np.arange(-60, 70, 1 / 16)
        edges = np.concatenate([-distances[::-1], [0], distances])
        values = self._finite_density(edges)
        if values.min() < 0:
            at = values.argmin()
            raise ValueError(f"a kernel must be 0 or more everywhere, got k({edges[at]:g}) = {values[at]:g}")
        rough_total = np.trapezoid(values, edges)
        mesh = Mesh(resolve(self._finite_density, edges, 1e-10 * max(rough_total, 1), "the kernel"), 10)
        mass = (self._finite_density(mesh.x) * mesh.weights).reshape(-1, 10).sum(axis=1)
        if not abs(mass.sum() - 1) < 1e-4:
            raise ValueError(
                f"a kernel must integrate to 1, got {mass.sum():.6g}: divide your function by its integral"
            )
        return mesh.edges, np.concatenate([[0], np.cumsum(mass)])


@dataclass(frozen=True, repr=False)
class CustomKernel(Kernel):
    """Your own kernel, from any probability density. `Model(kernel=function)` wraps a function in this.

    >>> drift = CustomKernel(lambda x: np.where(x > 0, np.exp(-x / 2) / 2, 0))
    >>> round(drift.mean_distance, 6)
    2.0
    """

    function: Function

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"function must be a function of distance, got {self.function!r}")
        self.cdf(0)  # checks the function now, not in the middle of a solve

    def __repr__(self) -> str:
        return f"CustomKernel({getattr(self.function, '__name__', self.function)})"

    def density(self, x: ArrayLike) -> Array:
        return elementwise(self.function)(x)

    @cached_property
    def mean_distance(self) -> float:
        """The mean of abs(x); inf if the tails are too fat to have one."""
        mesh = Mesh(self._table[0], 10)
        parts = np.abs(mesh.x) * self._finite_density(mesh.x) * mesh.weights
        still_growing = parts[np.abs(mesh.x) > mesh.edges[-1] / 2].sum() > 1e-5 * parts.sum()
        return math.inf if still_growing else float(parts.sum())


@dataclass(frozen=True)
class StandardKernel(Kernel):
    """A symmetric kernel with one peak, set by its mean dispersal distance d."""

    mean_distance: float
    accuracy: ClassVar[float] = 1e-8

    def __post_init__(self) -> None:
        object.__setattr__(self, "mean_distance", number("mean_distance", self.mean_distance, 0, above=True))

    @cached_property
    def scale(self) -> float:
        return self.mean_distance

    @cached_property
    def breaks(self) -> Array:
        return self.kinks


class Gaussian(StandardKernel):
    """Larvae wander at random for a fixed time: k(x) = exp(-x²/2σ²) / (σ√(2π)), with σ = d√(π/2).

    >>> round(Gaussian(mean_distance=0.5).sigma, 4)
    0.6267
    """

    kinks = np.array([])

    @property
    def sigma(self) -> float:
        """The standard deviation σ of the displacement."""
        return self.mean_distance * math.sqrt(math.pi / 2)

    def density(self, x: ArrayLike) -> Array:
        return np.exp(self.log_density(x))

    def log_density(self, x: ArrayLike) -> Array:
        return -0.5 * (np.asarray(x) / self.sigma) ** 2 - math.log(self.sigma * math.sqrt(2 * math.pi))

    def cdf(self, x: ArrayLike) -> Array:
        return special.ndtr(np.asarray(x) / self.sigma)

    def quantile(self, p: ArrayLike) -> Array:
        return self.sigma * special.ndtri(p)


class Laplace(StandardKernel):
    """Larvae settle at a constant rate as they wander: k(x) = exp(-abs(x)/d) / 2d.

    >>> float(Laplace(mean_distance=2).density(0))
    0.25
    """

    kinks = np.array([0.0])

    @property
    def sigma(self) -> float:
        """The standard deviation σ of the displacement."""
        return self.mean_distance * math.sqrt(2)

    def density(self, x: ArrayLike) -> Array:
        return np.exp(-np.abs(x) / self.mean_distance) / (2 * self.mean_distance)

    def log_density(self, x: ArrayLike) -> Array:
        return -np.abs(x) / self.mean_distance - math.log(2 * self.mean_distance)

    def cdf(self, x: ArrayLike) -> Array:
        tail = self.density(x) * self.mean_distance
        return np.where(np.asarray(x) < 0, tail, 1 - tail)[()]

    def quantile(self, p: ArrayLike) -> Array:
        lean = 2 * np.asarray(p) - 1
        return -self.mean_distance * np.sign(lean) * special.log1p(-np.abs(lean))


class Sinusoidal(StandardKernel):
    """One arch of a cosine: k(x) = (w/2) cos(wx) out to the reach π/2w, with w = (π - 2)/2d.

    >>> round(Sinusoidal(mean_distance=1).reach, 3)
    2.752
    """

    @property
    def w(self) -> float:
        """The wavenumber w, per unit length."""
        return (math.pi - 2) / (2 * self.mean_distance)

    @property
    def reach(self) -> float:
        """The farthest that any larva goes."""
        return math.pi / (2 * self.w)

    @property
    def sigma(self) -> float:
        """The standard deviation σ of the displacement."""
        return math.sqrt(math.pi**2 / 4 - 2) / self.w

    @cached_property
    def kinks(self) -> Array:
        return np.array([-self.reach, self.reach])

    def density(self, x: ArrayLike) -> Array:
        return self.w / 2 * np.sin(self.w * np.maximum(self.reach - np.abs(x), 0))  # exactly 0 past the reach

    def cdf(self, x: ArrayLike) -> Array:
        return (1 + np.sin(self.w * np.clip(np.asarray(x), -self.reach, self.reach))) / 2

    def quantile(self, p: ArrayLike) -> Array:
        return np.arcsin(2 * np.asarray(p) - 1) / self.w
