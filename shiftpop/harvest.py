"""Harvest rules: the density g(n) that fishing leaves of a density n."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, number, share


class Harvest(ABC):
    """What the solvers need from a harvest rule."""

    batched: ClassVar[bool] = True
    #: Whether g has a corner, which calls for finer meshes and a looser tolerance.
    kinked: ClassVar[bool] = False

    @abstractmethod
    def __call__(self, n: ArrayLike) -> Array:
        """g(n), in the units of n."""

    @abstractmethod
    def slope(self, n: Array) -> Array:
        """g'(n)."""

    @property
    @abstractmethod
    def initial_slope(self) -> float:
        """g'(0), the share that escapes when fish are rare."""

    @abstractmethod
    def at(self, pressure: float) -> "Harvest":
        """The same rule, with fishing set to `pressure`, from 0 to 1."""


@dataclass(frozen=True)
class Proportional(Harvest):
    """Catch the share h = `rate` of the fish, however few there are: g(n) = (1 - h) n.

    >>> float(Proportional(0.25)(80))
    60.0
    """

    rate: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", share("harvest rate", self.rate))

    def __call__(self, n: ArrayLike) -> Array:
        return (1 - self.rate) * np.asarray(n)

    def slope(self, n: Array) -> Array:
        return (1 - self.rate) * np.ones_like(n)

    @property
    def initial_slope(self) -> float:
        return 1 - self.rate

    def at(self, pressure: float) -> "Proportional":
        return Proportional(pressure)


@dataclass(frozen=True)
class Threshold(Harvest):
    """Catch the `proportion` p of the surplus over the density T = `level`: g(n) = n - p max(n - T, 0).

    >>> Threshold(level=20, proportion=0.5)([10, 80]).tolist()
    [10.0, 50.0]
    """

    level: float
    proportion: float = 1.0

    kinked: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "level", number("level", self.level, 0))
        object.__setattr__(self, "proportion", share("proportion", self.proportion))

    def __call__(self, n: ArrayLike) -> Array:
        return np.minimum(n, self.level) + (1 - self.proportion) * np.maximum(np.asarray(n) - self.level, 0)

    def slope(self, n: Array) -> Array:
        return 1 - self.proportion * (n >= self.level)

    @property
    def initial_slope(self) -> float:
        return 1 - self.proportion * (self.level == 0)

    def at(self, pressure: float) -> "Threshold":
        return Threshold(self.level, pressure)
