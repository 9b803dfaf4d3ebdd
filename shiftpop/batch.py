"""Many models at once. In a batch, parameters of growth and harvest are columns with one row a model.

Densities then have the shape [model, point], and the formulas for one model serve them all.
"""

from typing import Any

import numpy as np

from .checks import Array
from .model import Model, changed


def stack(model: Model, values: dict[str, Array]) -> Model:
    """A batch in which each named field takes the given values, which the caller has checked."""
    for name, column in values.items():
        part = model.owner(name)
        model = changed(model, **{part: changed(getattr(model, part), **{name: column[:, None]})})
    return model


def columns(batch: Model) -> dict[str, Array]:
    """The fields that vary within a batch."""
    parts = [part for part in (batch.growth, batch.harvest) if part.batched]
    return {name: v[:, 0] for part in parts for name, v in vars(part).items() if isinstance(v, np.ndarray)}


def size(batch: Model) -> int:
    return max(map(len, columns(batch).values()), default=1)


def take(batch: Model, rows: np.ndarray) -> Model:
    """The chosen rows of a batch."""
    return stack(batch, {name: values[rows] for name, values in columns(batch).items()})


def each(batch: Model, value: Any) -> Array:
    """`value`, which is a number or a column, with one entry for every model."""
    return (value * np.ones((size(batch), 1)))[:, 0]
