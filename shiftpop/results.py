"""What the steppers, solvers and experiments return."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .checks import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Pulse:
    """A travelling pulse: `density` at the points `x`, with its `biomass` and its `catch` in a generation.

    Positions are measured from the patch's centre, and fish are counted before the harvest.
    """

    x: Array
    density: Array
    biomass: float
    catch: float

    def __repr__(self) -> str:
        return f"Pulse(biomass={self.biomass:.6g}, catch={self.catch:.6g})"

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the density along the patch, onto `ax` if given."""
        from . import plots

        return plots.pulse(self, ax, **style)


@dataclass(frozen=True, repr=False)
class LongRun:
    """The mean `biomass` of a settled population, its `low` and `high`, and its mean `catch`."""

    biomass: float
    low: float
    high: float
    catch: float

    def __repr__(self) -> str:
        return "LongRun(" + ", ".join(f"{name}={value:.4g}" for name, value in vars(self).items()) + ")"

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the mean biomass with its range, onto `ax` if given. `label` names its row."""
        from . import plots

        return plots.long_run(self, ax, **style)


@dataclass(frozen=True, eq=False, repr=False)
class Replicates:
    """Many runs through random years: `biomass`, `catch` and `multiplier`, each [replicate, t].

    `multiplier[:, t]` scales the recruits that generation t leaves, so it has one column fewer.
    """

    biomass: Array
    catch: Array
    multiplier: Array

    def __repr__(self) -> str:
        runs, generations = self.multiplier.shape
        final = self.biomass[:, -1].mean()
        return f"Replicates({runs} runs of {generations} generations, mean final biomass {final:.4g})"

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the median biomass and the middle 90% of the runs, onto `ax` if given."""
        from . import plots

        return plots.replicates(self, ax, **style)


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """A population through time: `density[t, x]`, `biomass[t]` and `catch[t]`, from generation 0.

    `catch[t]` is taken from the fish counted in `biomass[t]`. On the sea floor, generation t lies at
    ``x + speed * t``.
    """

    x: Array
    density: Array
    biomass: Array
    catch: Array

    def __repr__(self) -> str:
        return (
            f"Simulation(generations={len(self.biomass) - 1}, biomass {self.biomass[0]:.6g} → "
            f"{self.biomass[-1]:.6g}, catch {self.catch[0]:.6g} → {self.catch[-1]:.6g})"
        )

    def plot(self, quantity: str = "biomass", ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw "biomass", "catch" or "density" through time, onto `ax` if given."""
        from . import plots

        return plots.simulation(self, quantity, ax, **style)


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """`growth_rate`, `biomass` and `catch` over a grid. `axes` maps each swept name to its values."""

    axes: dict[str, Any]
    growth_rate: Array
    biomass: Array
    catch: Array

    def __repr__(self) -> str:
        grid = grid_text(self.axes)
        return f"Sweep({grid}; biomass up to {self.biomass.max():.6g}, {(self.biomass == 0).sum()} extinct)"

    def plot(self, quantity: str = "biomass", ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw "biomass", "catch" or "growth_rate" as a curve or a map, onto `ax` if given."""
        from . import plots

        return plots.sweep(self, quantity, ax, **style)


def grid_text(axes: dict[str, Any]) -> str:
    """A grid's size for a repr, such as "26 speed × 21 harvest"."""
    return " × ".join(f"{len(values)} {name}" for name, values in axes.items())
