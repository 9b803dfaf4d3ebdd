"""The controls of an explorer. Each lists the values that the built page offers."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..checks import number


class Control:
    """A label, some values, the text shown for each, and the index of the first one shown."""

    def __init__(self, label: str, values: list[Any], names: list[str], start: Any, keys: list[Any]) -> None:
        if not values:
            raise ValueError(f"the control {label!r} needs at least one value")
        if start is not None and start not in keys:
            raise ValueError(f"start must be one of {', '.join(names)} for {label!r}, got {start!r}")
        self.label, self.values, self.names = str(label), values, names
        self.index = 0 if start is None else keys.index(start)


class Slider(Control):
    """A number. The built page stops at `values`; a live kernel also gives what lies between them.

    Pass a `range` for whole numbers only.

    >>> Slider("Harvest h", [0, 0.1, 0.2, 0.1 + 0.2], start=0.3).names
    ['0', '0.1', '0.2', '0.3']
    """

    def __init__(self, label: str, values: Iterable[float], start: float | None = None) -> None:
        self.whole = isinstance(values, range)

        def tidy(value: float) -> float:
            return value if self.whole else float(f"{number(f'each value of {label!r}', value):.12g}")

        stops = [tidy(value) for value in values]
        if len(stops) < 2 or stops != sorted(set(stops)):
            raise ValueError(f"the slider {label!r} needs two or more increasing values, got {stops}")
        super().__init__(
            label, stops, [f"{v:g}" for v in stops], None if start is None else tidy(start), stops
        )


class Play(Slider):
    """A slider for time, with a button that runs through `values`."""


class Menu(Control):
    """A choice among names. With a dict, the function receives the value that goes with the name."""

    def __init__(self, label: str, options: Iterable[Any] | Mapping[str, Any], start: Any = None) -> None:
        keys = list(options)
        values = list(options.values()) if isinstance(options, Mapping) else keys
        super().__init__(label, values, [str(key) for key in keys], start, keys)


class Switch(Control):
    """On or off."""

    def __init__(self, label: str, start: bool = False) -> None:
        super().__init__(label, [False, True], ["off", "on"], start, [False, True])
