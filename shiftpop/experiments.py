"""Experiments: one model, solved over a grid of parameter values."""

import itertools
import math
from collections.abc import Iterable, Sized
from typing import Any

import numpy as np

from . import batch
from .checks import AccuracyError, fits_in_memory
from .harvest import Harvest
from .model import Model, require_model
from .progress import progress
from .results import Sweep
from .solvers.outcome import outcomes


def sweep(model: Model, **axes: Iterable[Any]) -> Sweep:
    """Solve a model for every combination of the given values.

    Each keyword names a field of the model or of one of its parts, and gives the result one axis, in
    order. A sweep that takes over two seconds shows its progress.

    >>> from shiftpop import BevertonHolt, Gaussian, Model
    >>> model = Model(Gaussian(0.5), BevertonHolt(R0=10, K=100), length=1)
    >>> grid = sweep(model, speed=[0.3, 0.9], harvest=[0.3, 0.45, 0.6])
    >>> grid.biomass.shape, round(float(grid.biomass[1, 1]), 4)
    ((2, 3), 0.9157)
    """
    require_model(model)
    if not axes:
        raise TypeError("sweep needs at least one field to vary, such as speed=[0, 0.1, 0.2]")
    lists = {name: _values(name, values) for name, values in axes.items()}
    shape = [len(values) for values in lists.values()]
    fits_in_memory(f"a sweep of {math.prod(shape):,} cells", 8 * math.prod(shape), "use a coarser grid")
    first = {name: values[0] for name, values in lists.items()}
    model = model.replace(**first)
    for name, values in lists.items():
        for value in values:  # fail now, not an hour in
            model.replace(**{name: value})

    # Growth and harvest leave the dispersal matrix alone, so their values are solved together.
    inner = [name for name in lists if _is_batched(model, name, lists)]
    outer = [name for name in lists if name not in inner]
    grids = np.meshgrid(*(np.array(lists[name], dtype=float) for name in inner), indexing="ij")
    columns = {"rate" if name == "harvest" else name: g.ravel() for name, g in zip(inner, grids, strict=True)}
    settings = math.prod(len(lists[name]) for name in outer)
    result = np.empty((3, settings, math.prod(len(lists[name]) for name in inner)))

    def jobs() -> Iterable[tuple[int, dict[str, Any], slice]]:
        for i, values in enumerate(itertools.product(*(lists[name] for name in outer))):
            for start in range(0, result.shape[2], rows):
                yield i, dict(zip(outer, values, strict=True)), slice(start, start + rows)

    rows = min(_batch_size(model.replace(**{name: v})) for name in outer or lists for v in lists[name])
    for i, setting, part in progress(jobs(), settings * math.ceil(result.shape[2] / rows), "sweep"):
        models = batch.stack(model.replace(**setting), {name: c[part] for name, c in columns.items()})
        try:
            result[:, i, part] = outcomes(models)
        except AccuracyError as error:
            raise AccuracyError(f"in the sweep, at {setting or 'the model given'}: {error}") from None

    order = outer + inner
    result = result.reshape(3, *(len(lists[name]) for name in order))
    result = result.transpose(0, *(1 + order.index(name) for name in lists))
    return Sweep(lists, *result)


def _values(name: str, values: Any) -> list[Any]:
    if isinstance(values, str) or not np.iterable(values):
        raise TypeError(f"{name} must be a list of values, got {values!r}; fix one value with model.replace")
    if isinstance(values, Sized):
        fits_in_memory(f"{name}, with {len(values):,} values,", 8 * len(values), "use a coarser grid")
    values = values.tolist() if isinstance(values, np.ndarray) else list(values)
    if not values:
        raise ValueError(f"{name} must have at least one value, got none")
    return values


def _is_batched(model: Model, name: str, axes: dict[str, list[Any]]) -> bool:
    if not (model.growth.batched and "growth" not in axes):
        return False
    if name == "harvest":
        return not any(isinstance(value, Harvest) for value in axes[name]) and "rate" not in axes
    return name not in vars(model) and model.owner(name) in {"growth", "harvest"} - set(axes)


def _batch_size(model: Model) -> int:
    """How many models to solve together: each needs a matrix of its own."""
    points = 100 + 5 * model.length / model.kernel.scale
    return max(1, int(5e6 / points**2))
