"""Experiments: one model, solved over a grid of parameter values."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from . import batch
from .checks import AccuracyError, Array, fits_in_memory, value_list
from .harvest import Harvest
from .model import Model, require_model
from .progress import progress
from .results import Sweep
from .solvers.outcome import outcomes

BATCH = 500  # the most models to solve together
NULLS = {
    "additive": lambda climate, fishing, neither: climate + fishing - neither,
    "multiplicative": lambda climate, fishing, neither: climate * fishing / neither,
    "comparative": lambda climate, fishing, neither: np.minimum(climate, fishing),
}


def sweep(model: Model, **axes: Iterable[Any]) -> Sweep:
    """Solve a model for every combination of the given values.

    Each keyword names a field of the model or of one of its parts, and gives the result one axis, in
    order. Biomass and catch are long-run means. A sweep that takes over two seconds shows its progress.

    >>> from shiftpop import BevertonHolt, Gaussian, Model
    >>> model = Model(Gaussian(0.5), BevertonHolt(R0=10, K=100), length=1)
    >>> grid = sweep(model, speed=[0.3, 0.9], harvest=[0.3, 0.45, 0.6])
    >>> grid.biomass.shape, round(float(grid.biomass[1, 1]), 4)
    ((2, 3), 0.9157)
    """
    require_model(model)
    if not axes:
        raise TypeError("sweep needs at least one field to vary, such as speed=[0, 0.1, 0.2]")
    lists = {name: value_list(name, values) for name, values in axes.items()}
    shape = [len(values) for values in lists.values()]
    fits_in_memory(f"a sweep of {math.prod(shape):,} cells", 8 * math.prod(shape), "use a coarser grid")
    first = {name: values[0] for name, values in lists.items()}
    model = model.replace(**first)
    for name, values in lists.items():
        for value in values:  # fail now, not an hour in
            model.replace(**{name: value})

    # Speed, growth and harvest are solved together. Every other field makes a new batch.
    inner = [name for name in lists if _is_batched(model, name, lists)]
    outer = [name for name in lists if name not in inner and name != "speed"]
    speeds = np.array(lists.get("speed", [model.speed]), dtype=float)
    grids = np.meshgrid(*(np.array(lists[name], dtype=float) for name in inner), indexing="ij")
    columns = {"rate" if name == "harvest" else name: g.ravel() for name, g in zip(inner, grids, strict=True)}
    settings, rows = (math.prod(len(lists[name]) for name in names) for names in (outer, inner))
    result = np.empty((3, settings, len(speeds), rows))
    with progress("sweep", math.prod(shape)) as advance:
        for i, chosen in enumerate(itertools.product(*(lists[name] for name in outer))):
            setting = dict(zip(outer, chosen, strict=True))
            base = model.replace(**setting)
            for part in (slice(start, start + BATCH) for start in range(0, rows, BATCH)):
                models = batch.stack(base, {name: column[part] for name, column in columns.items()})
                try:
                    result[:, i, :, part] = outcomes(models, speeds, advance)
                except AccuracyError as error:
                    raise AccuracyError(f"in the sweep, at {setting or 'the model given'}: {error}") from None

    order = outer + ["speed"] * ("speed" in lists) + inner
    result = result.reshape(3, *(len(lists[name]) for name in order))
    result = result.transpose(0, *(1 + order.index(name) for name in lists))
    return Sweep(lists, *result)


def synergy(model: Model, speed: Iterable[float], harvest: Iterable[Any], null: str = "additive") -> Array:
    """S [speed, harvest]: the biomass predicted from each stressor alone, minus the actual biomass.

    S > 0 means that the two do more harm together than expected. It says little where the population is
    extinct, since biomass cannot fall below zero. With B(c, h) the long-run biomass, the predictions are:

    - "additive": B(c, 0) + B(0, h) - B(0, 0)
    - "multiplicative": B(c, 0) B(0, h) / B(0, 0)
    - "comparative": the lesser of B(c, 0) and B(0, h)

    >>> from shiftpop import BevertonHolt, Gaussian, Model
    >>> synergy(Model(Gaussian(0.5), BevertonHolt(R0=10, K=100), length=1), [0.6], [0.6]).round(4)
    array([[2.5433]])
    """
    if not isinstance(null, str) or null not in NULLS:
        raise ValueError(f"null must be one of {', '.join(NULLS)}, got {null!r}")
    B = sweep(
        model, speed=[0, *value_list("speed", speed)], harvest=[0, *value_list("harvest", harvest)]
    ).biomass
    if null == "multiplicative" and B[0, 0] == 0:
        raise ValueError(
            "the multiplicative null divides by B(0, 0), but this population dies out undisturbed"
        )
    return NULLS[null](B[1:, :1], B[:1, 1:], B[0, 0]) - B[1:, 1:]


def _is_batched(model: Model, name: str, axes: dict[str, list[Any]]) -> bool:
    if not (model.growth.batched and "growth" not in axes):
        return False
    if name == "harvest":
        return not any(isinstance(value, Harvest) for value in axes[name]) and "rate" not in axes
    return name not in vars(model) and model.owner(name) in {"growth", "harvest"} - set(axes)
