"""Argument checks and the package's own errors."""

import math
from collections.abc import Callable, Sized
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]  # of floats
Function = Callable[[Any], Any]

MAX_VALUES = 100_000_000  # 800 MB of floats; Binder allows 2 GB


class AccuracyError(ArithmeticError):
    """A solver cannot reach its stated accuracy, so it returns nothing."""


def number(
    name: str,
    value: Any,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    above: bool = False,
    hint: str = "",
) -> float:
    """Return `value` as a finite float from `low` to `high`; with `above`, `low` itself is refused.

    >>> number("length", -1, 0, above=True)
    Traceback (most recent call last):
    ValueError: length must be a finite number greater than 0, got -1
    """
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    # Sympy's numbers are welcome too: the chapters pass their results straight in.
    numeric = (
        isinstance(value, Real) and not isinstance(value, bool) or getattr(value, "is_comparable", False)
    )
    if numeric and math.isfinite(value) and low <= value <= high and not (above and value == low):
        return float(value)
    if high < math.inf:
        allowed = f"a number from {low:g} to {high:g}"
    elif low > -math.inf:
        allowed = f"a finite number {'greater than' if above else 'of at least'} {low:g}"
    else:
        allowed = "a finite number"
    raise (ValueError if numeric else TypeError)(f"{name} must be {allowed}, got {value!r}{hint}")


def share(name: str, value: Any) -> float:
    """Return `value` as a proportion, with a hint if it looks like a percentage."""
    percent = isinstance(value, Real) and 1 < float(value) <= 100
    return number(
        name, value, 0, 1, hint=f" (for {float(value):g}%, write {value / 100:g})" if percent else ""
    )


def whole(name: str, value: Any, low: int = 0, high: float = math.inf) -> int:
    """Return `value` as an int from `low` to `high`."""
    numeric = isinstance(value, Real) and not isinstance(value, bool)
    if numeric and (isinstance(value, Integral) or float(value).is_integer()) and low <= value <= high:
        return int(value)
    allowed = f"from {low} to {high}" if high < math.inf else f"of at least {low}"
    raise (ValueError if numeric else TypeError)(f"{name} must be a whole number {allowed}, got {value!r}")


def fits_in_memory(what: str, values: int, remedy: str) -> None:
    """Refuse a request before it allocates more than `MAX_VALUES` numbers."""
    if values > MAX_VALUES:
        raise ValueError(
            f"{what} needs {8 * values / 1e9:,.1f} GB of memory, over the limit of "
            f"{8 * MAX_VALUES / 1e9:g} GB: {remedy}"
        )


def elementwise(function: Function) -> Callable[[Any], Array]:
    """Let a reader's function take arrays, even if it was written for one number at a time."""

    def one(value: float) -> float:
        try:
            return function(float(value))
        except (OverflowError, ZeroDivisionError):
            return math.nan  # what NumPy would have made of it

    def many(values: Any) -> Array:
        values = np.asarray(values, dtype=float)
        with np.errstate(all="ignore"):
            try:
                result = function(values.copy())
            except (TypeError, ValueError):
                result = np.vectorize(one, otypes=[float])(values)
        return np.broadcast_to(np.asarray(result, dtype=float), values.shape)

    return many


def value_list(name: str, values: Any) -> list[Any]:
    """Return the values of one axis of a grid as a list."""
    if isinstance(values, str) or not np.iterable(values):
        raise TypeError(f"{name} must be a list of values, got {values!r}")
    if isinstance(values, Sized):
        fits_in_memory(f"{name}, with {len(values):,} values,", 8 * len(values), "use a coarser grid")
    values = values.tolist() if isinstance(values, np.ndarray) else list(values)
    if not values:
        raise ValueError(f"{name} must have at least one value, got none")
    return values
