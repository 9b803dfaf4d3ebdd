"""Growth rules: the density f(n) of offspring left by adults at density n."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from .checks import Array, Function, elementwise, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Growth(ABC):
    """What every growth rule can do. A subclass needs only `__call__`, for arrays."""

    #: Whether the parameters may be columns of values, which lets `sweep` solve many models at once.
    batched: ClassVar[bool] = False

    @abstractmethod
    def __call__(self, n: ArrayLike) -> Array:
        """f(n), in the units of n."""

    def slope(self, n: Array) -> Array:
        """f'(n)."""
        n = np.maximum(n, 1e-30 * self.capacity)
        return (self(n * (1 + 1e-5)) - self(n * (1 - 1e-5))) / (2e-5 * n)

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw f(n) and the line of exact replacement, onto `ax` if given."""
        from . import plots

        return plots.growth(self, ax, **style)

    @cached_property
    def capacity(self) -> float:
        """The carrying capacity, the greatest density that exactly replaces itself."""
        f = elementwise(self)
        if f(0.0) != 0:
            raise ValueError(f"growth must give f(0) = 0 (no parents, no offspring), got {f(0.0):g}")
        n = np.logspace(-20, 20, 4001)
        growing = np.flatnonzero(f(n) > n * (1 + 1e-9))
        if not len(growing):
            raise ValueError("growth must have f(n) > n at some density, but this population can only shrink")
        shrinking = growing[-1] + np.flatnonzero(f(n[growing[-1] :]) < n[growing[-1] :])
        if not len(shrinking):
            raise ValueError("growth must have f(n) < n at high density, but this population grows for ever")
        low, high = n[growing[-1]], n[shrinking[0]]
        return brentq(lambda n: f(n) - n, low, high, xtol=1e-15 * low)

    @cached_property
    def initial_slope(self) -> float:
        """f'(0), the offspring per adult when adults are rare."""
        n = self.capacity * np.logspace(-3, -14, 23)
        estimates = 2 * self(n) / n - self(2 * n) / (2 * n)  # cancels the first-order error
        # Too large an n is inexact and too small a one is lost to round-off: take the steadiest stretch.
        change = np.abs(np.diff(estimates))
        change = change[:-1] + change[1:]
        best = float(estimates[change.argmin() + 1])
        if not change.min() < 1e-6 * max(best, 1):
            raise ValueError("growth must have a finite slope f'(0), but f(n)/n does not settle as n nears 0")
        return best if best > 1e-6 else 0.0

    @cached_property
    def samples(self) -> tuple[Array, Array]:
        """Densities from near 0 to the highest that a population can reach, and f at each."""
        ceiling = np.nanmax(self(np.linspace(0, self.capacity, 1001)))
        n = ceiling * np.concatenate(
            [np.geomspace(1e-7, 1e-3, 40, endpoint=False), np.linspace(1e-3, 1, 1000)]
        )
        f = self(n)
        if not (f >= 0).all():
            at = np.flatnonzero(~(f >= 0))[0]
            raise ValueError(f"growth must be 0 or more at every density, got f({n[at]:g}) = {f[at]:g}")
        return n, f

    @cached_property
    def has_dip(self) -> bool:
        """Whether rare adults do worse than commoner ones, so that λ does not decide persistence."""
        n, f = self.samples
        return bool((f / n).max() > self.initial_slope * (1 + 1e-6))

    @cached_property
    def saturates(self) -> bool:
        """Whether f rises ever more slowly, which guarantees a single, stable pulse."""
        n, f = self.samples
        slopes = np.diff(f) / np.diff(n)
        return bool(not self.has_dip and slopes.min() >= 0 and np.diff(slopes).max() <= 1e-6 * slopes.max())

    @cached_property
    def overshoots(self) -> bool:
        """Whether more adults can leave fewer offspring, which may make a population cycle."""
        return bool(not self.saturates and np.diff(self.samples[1]).min() < 0)

    def check(self) -> None:
        """Raise if this is no growth rule."""
        _ = self.has_dip


@dataclass(frozen=True, repr=False)
class CustomGrowth(Growth):
    """Your own growth rule, from any function with f(0) = 0. `Model(growth=function)` wraps one in this.

    >>> ricker = CustomGrowth(lambda n: n * np.exp(1.5 * (1 - n / 80)))
    >>> round(ricker.capacity, 6), round(ricker.initial_slope, 6)
    (80.0, 4.481689)
    """

    function: Function

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"function must be a function of density, got {self.function!r}")
        self.check()

    def __repr__(self) -> str:
        return f"CustomGrowth({getattr(self.function, '__name__', self.function)})"

    def __call__(self, n: ArrayLike) -> Array:
        return elementwise(self.function)(n)[()]


@dataclass(frozen=True)
class BevertonHolt(Growth):
    """Offspring compete for room: f(n) = R0 n / (1 + (R0 - 1) n / K).

    Parameters
    ----------
    R0
        Offspring per adult when adults are rare; at least 1.
    K
        The carrying capacity, as a density.

    Examples
    --------
    >>> float(BevertonHolt(R0=5, K=100)(25))
    62.5
    """

    R0: float
    K: float

    batched: ClassVar[bool] = True
    has_dip = False
    saturates = True
    overshoots = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "R0", number("R0", self.R0, 1))
        object.__setattr__(self, "K", number("K", self.K, 0, above=True))

    def __call__(self, n: ArrayLike) -> Array:
        n = np.asarray(n)
        return self.R0 * n / (1 + (self.R0 - 1) / self.K * n)

    def slope(self, n: Array) -> Array:
        return self.R0 / (1 + (self.R0 - 1) / self.K * n) ** 2

    @property
    def capacity(self) -> float:
        return self.K

    @property
    def initial_slope(self) -> float:
        return self.R0


@dataclass(frozen=True)
class Allee(Growth):
    """Sparse adults fail to find mates: Beverton-Holt growth times n / (n + θ), with θ = `half_saturation`.

    θ is the density at which half of the adults breed. Since f'(0) = 0, λ is 0 and says nothing about
    persistence: the solvers follow an established population instead.

    >>> float(Allee(R0=5, K=100, half_saturation=25)(25))
    31.25
    """

    R0: float
    K: float
    half_saturation: float

    overshoots = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "R0", number("R0", self.R0, 1))
        object.__setattr__(self, "K", number("K", self.K, 0, above=True))
        object.__setattr__(self, "half_saturation", number("half_saturation", self.half_saturation, 0))

    def __call__(self, n: ArrayLike) -> Array:
        n = np.asarray(n)
        mated = n / (n + self.half_saturation) if self.half_saturation else 1
        return self.R0 * n / (1 + (self.R0 - 1) / self.K * n) * mated

    @property
    def capacity(self) -> float:
        """K, which the population would reach if every adult found a mate."""
        return self.K

    @property
    def initial_slope(self) -> float:
        return 0.0 if self.half_saturation else self.R0
