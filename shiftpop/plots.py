"""One-call plots and the book's look. Results reach these through their `plot` methods."""

from numbers import Real
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm
from matplotlib.patches import Patch
from matplotlib.rcsetup import cycler
from numpy.typing import ArrayLike

from .growth import Growth
from .kernels import Kernel
from .results import LongRun, Pulse, Replicates, Simulation, Sweep

# Okabe and Ito's colours, which stay distinct with colour blindness.
COLORS = {
    "blue": "#0072b2",
    "red": "#d55e00",
    "green": "#009e73",
    "purple": "#cc79a7",
    "orange": "#e69f00",
    "sky": "#56b4e9",
    "grey": "#767676",
    "black": "#222222",
}
EXTINCT = "#c9c9c9"
STYLE: dict[Any, Any] = {
    "figure.figsize": (5.6, 3.5),
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=list(COLORS.values())),
    "lines.linewidth": 2,
    "legend.frameon": False,
    "legend.fontsize": 10,
}
LABELS = {
    "speed": "Speed c (length per generation)",
    "harvest": "Harvest h (share caught)",
    "level": "Threshold T (fish per length)",
    "threshold": "Threshold T (fish per length)",
    "synergy": "Synergy S (fish)",
    "length": "Patch length L",
    "mean_distance": "Mean dispersal distance d (length)",
    "R0": "Offspring per rare adult, R₀",
    "K": "Carrying capacity K (fish per length)",
    "biomass": "Biomass (fish)",
    "catch": "Catch (fish per generation)",
    "growth_rate": "Growth rate λ (per generation)",
    "density": "Density (fish per length)",
    "x": "Position in the patch, x (length)",
    "t": "Time t (generations)",
}


def use_style() -> None:
    """Give every later figure the book's look, and make it sharp in a notebook."""
    mpl.rcParams.update(STYLE)
    try:
        from IPython.core.getipython import get_ipython
        from matplotlib_inline.backend_inline import set_matplotlib_formats
    except ImportError:
        return
    if hasattr(get_ipython(), "kernel"):
        from matplotlib import pyplot

        pyplot.close(pyplot.figure())  # starting the notebook's backend resets the settings, so go first
        mpl.rcParams.update(STYLE)
        set_matplotlib_formats("retina")


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def curve(x: ArrayLike, y: ArrayLike, xlabel: str, ylabel: str, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw one line, with a legend entry if `style` has a label."""
    ax = _axes(ax)
    line, *_ = ax.plot(x, y, **style)
    ax.set(xlabel=LABELS.get(xlabel, xlabel), ylabel=LABELS.get(ylabel, ylabel))
    if ax.get_yscale() == "linear":  # show zero, yet let later lines rescale the axis
        ax.update_datalim([(0, 0)], updatex=False)
        line.sticky_edges.y.append(0)
        ax.autoscale_view()
    if "label" in style:
        ax.legend()
    return ax


def surface(
    x: ArrayLike,
    y: ArrayLike,
    values: ArrayLike,
    labels: tuple[str, str, str],
    ax: Axes | None = None,
    *,
    extinct: ArrayLike = False,
    signed: bool = False,
    **style: Any,
) -> Axes:
    """Draw `values[x, y]` as a map, with `labels` for x, y and the colour bar.

    Cells where `extinct` is true are hatched. A `signed` quantity gets colours that diverge from zero.
    """
    ax = _axes(ax)
    cells = np.ma.masked_array(np.asarray(values, dtype=float), mask=np.asarray(extinct, dtype=bool))
    if signed:
        style.setdefault("cmap", "RdBu_r")
        style.setdefault("norm", CenteredNorm(halfrange=style.pop("vmax", None)))
    mesh = ax.pcolormesh(x, y, cells.T, shading="nearest", rasterized=True, **style)
    xlabel, ylabel, label = (LABELS.get(name, name) for name in labels)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.figure.colorbar(mesh, ax=ax, label=label)
    if np.any(extinct):
        hatch: dict[str, Any] = {"facecolor": EXTINCT, "edgecolor": "white", "hatch": "//"}
        ax.patch.set(**hatch)
        ax.legend(handles=[Patch(label="extinct", **hatch)], loc="upper right", frameon=True, framealpha=1)
    return ax


def kernel(k: Kernel, ax: Axes | None = None, **style: Any) -> Axes:
    low, high = k.quantile([0.1, 0.9])
    x = np.linspace(2 * low - high, 2 * high - low, 601)
    return curve(x, k.density(x), "Displacement x (length)", "Kernel k(x) (per length)", ax, **style)


def growth(f: Growth, ax: Axes | None = None, **style: Any) -> Axes:
    n = np.linspace(0, 1.4 * f.capacity, 301)
    ax = curve(n, f(n), "Adults n (density)", "Offspring f(n) (density)", ax, **style)
    ax.axline((0, 0), slope=1, color=COLORS["grey"], linestyle=":", linewidth=1.2)
    return ax


def pulse(result: Pulse, ax: Axes | None = None, **style: Any) -> Axes:
    return curve(result.x, result.density, "x", "density", ax, **style)


def long_run(result: LongRun, ax: Axes | None = None, label: str = "long run", **style: Any) -> Axes:
    ax = _axes(ax)
    reach = np.maximum([[result.biomass - result.low], [result.high - result.biomass]], 0)
    style.setdefault("marker", "o")
    style.setdefault("capsize", 5)
    ax.errorbar([result.biomass], [label], xerr=reach, **style)
    ax.set(xlabel="Biomass (fish): mean, low and high")
    ax.margins(y=0.2)
    return ax


def replicates(result: Replicates, ax: Axes | None = None, **style: Any) -> Axes:
    low, middle, high = np.quantile(result.biomass, [0.05, 0.5, 0.95], axis=0)
    ax = curve(np.arange(len(middle)), middle, "t", "biomass", ax, **style)
    ax.fill_between(np.arange(len(middle)), low, high, color=ax.lines[-1].get_color(), alpha=0.2, linewidth=0)
    return ax


def simulation(result: Simulation, quantity: Any, ax: Axes | None = None, **style: Any) -> Axes:
    quantity, ax = choice(quantity, ax, ("biomass", "catch", "density"))
    t = np.arange(len(result.biomass))
    if quantity == "density":
        return surface(result.x, t, result.density.T, ("x", "t", "density"), ax, **style)
    return curve(t, getattr(result, quantity), "t", quantity, ax, **style)


def sweep(result: Sweep, quantity: Any, ax: Axes | None = None, **style: Any) -> Axes:
    quantity, ax = choice(quantity, ax, ("biomass", "catch", "growth_rate"))
    names = [name for name, values in result.axes.items() if len(values) > 1] or list(result.axes)[:1]
    if len(names) > 2:
        raise ValueError(f"a plot can show one or two swept fields, but this sweep has {', '.join(names)}")
    ticks = [[v if isinstance(v, Real) else str(v) for v in result.axes[name]] for name in names]
    shape = [len(tick) for tick in ticks]
    values = getattr(result, quantity).reshape(shape)
    if len(names) == 1:
        return curve(ticks[0], values, names[0], quantity, ax, **style)  # type: ignore[arg-type]
    x, y = (np.array(tick) for tick in ticks)
    # A map needs its numeric axes in order.
    i, j = (np.argsort(a) if a.dtype.kind != "U" else np.arange(len(a)) for a in (x, y))
    extinct = result.biomass.reshape(shape)[i][:, j] == 0
    return surface(x[i], y[j], values[i][:, j], (names[0], names[1], quantity), ax, extinct=extinct, **style)


def choice(quantity: Any, ax: Axes | None, choices: tuple[str, ...]) -> tuple[str, Axes | None]:
    if isinstance(quantity, Axes):  # result.plot(ax)
        return choices[0], quantity
    if quantity not in choices:
        raise ValueError(f"quantity must be one of {', '.join(choices)}, got {quantity!r}")
    return quantity, ax
