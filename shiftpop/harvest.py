"""Harvest rules: the density g(n) that fishing leaves of a density n."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, share


class Harvest(ABC):
    """What the solvers need from a harvest rule."""

    batched: ClassVar[bool] = True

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
