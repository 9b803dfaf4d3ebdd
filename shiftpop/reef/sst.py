"""Read a file of sea-surface temperatures as a yearly series of anomalies."""

import calendar
import datetime
import math
import os
import re
from collections import defaultdict
from statistics import fmean, median

import numpy as np

from . import columns, table
from .columns import Readings
from .dates import Stamp
from .series import Series

BASELINE = (1976, 2005)
_DEGREES = r"(?:°|\bdeg(?:rees?)?)[ _.]?"
UNITS = {
    "°C": rf"celsius|centigrade|{_DEGREES}c\b|[(\[]c[)\]]",
    "°F": rf"fahrenheit|{_DEGREES}f\b|[(\[]f[)\]]",
    "K": rf"kelvin|{_DEGREES}k\b|[(\[]k[)\]]",
}

Span = tuple[int, int] | str


def read_sst(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    baseline: Span | None = None,
    *,
    unit: str | None = None,
    kind: str | None = None,
    years: Span | None = None,
    dayfirst: bool | None = None,
) -> Series:
    """Read temperatures from a text table of up to 25 MB, and give the mean anomaly of each complete year.

    The table may be yearly, monthly, daily or finer. A year is complete if it has every month, and a month if
    it has 80% of its days. The result's `notes` say what was read. Whatever is ambiguous raises a ValueError
    that names the argument which settles it.

    Parameters
    ----------
    column
        The name of the temperature column, or its number, counted from 1.
    baseline
        The first and last year of the mean to subtract. Absolute temperatures use 1976 to 2005 by default,
        and anomalies are left as they are.
    unit
        "C", "F" or "K", in place of what the file says or its values suggest.
    kind
        "anomaly" or "absolute", likewise.
    years
        The first and last year to keep.
    dayfirst
        Whether 01/02/2001 is the first of February.
    """
    base, kept = _span("baseline", baseline), _span("years", years)
    if (
        unit is not None
        and (unit := {"C": "°C", "F": "°F", "K": "K"}.get(str(unit).upper().lstrip("°")[:1], unit))
        not in UNITS
    ):
        raise ValueError(f"unit must be C, F or K, got {unit!r}")
    if kind not in (None, "anomaly", "absolute"):
        raise ValueError(f"kind must be anomaly or absolute, got {kind!r}")
    try:
        found = table.read(path)
        readings = columns.readings(found, column, dayfirst)
        return _series(readings, " ".join(found.prose), base, kept, unit, kind)
    except ValueError as error:
        raise ValueError(f"{os.path.basename(path)}: {error}") from None


def _series(
    readings: Readings,
    prose: str,
    base: tuple[int, int] | None,
    kept: tuple[int, int] | None,
    unit: str | None,
    kind: str | None,
) -> Series:
    values = _without_duplicates(readings)
    if not values:
        raise ValueError(
            f"{readings.name} has only missing values: blanks, or codes of 999 and over or -99 and under"
        )
    unit, kind, meaning = _meaning(values, readings.heading, prose, unit, kind)
    zero = {"°C": 0, "°F": 32, "K": 273.15}[unit] if kind == "absolute" else 0
    scale, (low, high) = 5 / 9 if unit == "°F" else 1, (-5, 45) if kind == "absolute" else (-15, 15)
    what = "this sea's temperature" if kind == "absolute" else "an anomaly"
    warm = kind == "absolute" and (median(values.values()) - zero) * scale > 12  # so a 0 is a blank
    for value, line in zip(readings.values, readings.lines, strict=True):
        if not math.isnan(value) and (not low <= (value - zero) * scale <= high or (warm and value == 0)):
            raise ValueError(
                f"line {line} has {value:g}, which cannot be {what} in {unit}. "
                "Write NA if it is missing, or set unit= (--unit) or kind= (--kind)"
            )
    means = {year: (mean - zero) * scale for year, mean in _yearly_means(values).items()}
    chosen = _unbroken(sorted(year for year in means if not kept or kept[0] <= year <= kept[1]), kept, values)
    dropped = sorted(
        {s.year for s in readings.stamps if not kept or kept[0] <= s.year <= kept[1]} - set(means)
    )

    base = base or (BASELINE if kind == "absolute" else None)
    if base and not set(range(base[0], base[1] + 1)) <= set(means):
        raise ValueError(
            f"the baseline {base[0]}-{base[1]} is not covered: the complete years are "
            f"{_ranges(sorted(means))}. Choose one within them, such as "
            f"baseline=({chosen[0]}, {chosen[-1]}) (--baseline {chosen[0]}-{chosen[-1]})"
        )
    level = fmean(means[year] for year in range(base[0], base[1] + 1)) if base else 0
    notes = (
        f"Column: {readings.name}.",
        *meaning,
        f"Baseline: the mean of {base[0]}-{base[1]}, {level:.2f} °C."
        if base
        else "Baseline: the file's own.",
        f"Incomplete years dropped: {_ranges(dropped) or 'none'}.",
        *readings.notes,
    )
    anomaly = np.array([means[year] - level for year in chosen])
    return Series(np.array(chosen), anomaly, notes, readings.name, unit, base, tuple(dropped))


def _without_duplicates(readings: Readings) -> dict[Stamp, float]:
    seen: dict[Stamp, tuple[float, int]] = {}
    for stamp, value, line in zip(readings.stamps, readings.values, readings.lines, strict=True):
        if not math.isnan(value) and (first := seen.setdefault(stamp, (value, line)))[0] != value:
            when = "-".join(f"{part:02}" for part in stamp[:3] if part)
            raise ValueError(
                f"lines {first[1]} and {line} are conflicting duplicates for {when}: {first[0]:g} and "
                f"{value:g}. Keep one row for each time, from one site and one depth"
            )
    return {stamp: value for stamp, (value, _) in seen.items()}


def _meaning(
    values: dict[Stamp, float], heading: str, prose: str, unit: str | None, kind: str | None
) -> tuple[str, str, list[str]]:
    """The unit and the kind of values: as given, else as written, else as their size suggests."""
    typical, unit_source, kind_source = median(values.values()), "as you gave", "as you gave"
    if kind is None:
        words = "anom|ssta|departure"
        if re.search(words, heading, re.I) or (abs(typical) < 8 and re.search(words, prose, re.I)):
            kind, kind_source = "anomaly", "as the file says"
        else:
            by_month = defaultdict(list)
            for stamp, value in values.items():
                by_month[stamp.month].append(value)
            seasonal = (
                np.ptp([fmean(month) for month in by_month.values()]) > 1.5
            )  # anomalies have no seasons
            kind = "absolute" if typical >= 3 or seasonal else "anomaly"
            kind_source = "judged from their size; if not, set kind= (--kind)"
    if unit is None:
        heading = re.sub(r"(?i)(?<=[ _])([cfk])(?=\s|$)", r"(\1)", heading.replace("_deg", " deg"))
        heading = re.sub(r"(?<=[a-z])([CFK])\b", r" (\1)", heading)
        prose = re.sub(rf"(?i)from (?:{'|'.join(UNITS.values())})", "", prose)  # "converted from Fahrenheit"
        named = [
            [u for u, pattern in UNITS.items() if re.search(pattern, text, re.I)] for text in (heading, prose)
        ]
        said = named[0] or named[1]
        if len(said) == 1:
            unit, unit_source = said[0], "as the file says"
        elif "°F" in said and (kind == "anomaly" or named[0]):
            raise ValueError(f"the file mentions both {' and '.join(said)}: say which with unit= (--unit)")
        else:
            unit = "°C" if kind == "anomaly" or typical < 36 else "°F" if typical < 150 else "K"
            unit_source = (
                f"{'assumed' if kind == 'anomaly' else 'judged from the values'}; if not, set unit= (--unit)"
            )
    described = "anomalies" if kind == "anomaly" else "absolute temperatures"
    return unit, kind, [f"Unit: {unit}, {unit_source}.", f"Values: {described}, {kind_source}."]


def _yearly_means(values: dict[Stamp, float]) -> dict[int, float]:
    """The mean of each complete year. Days are averaged first, then months, so gaps cause no bias."""
    if len(values) == len({stamp.year for stamp in values}):
        return {stamp.year: value for stamp, value in values.items()}
    months: dict[tuple[int, int], dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for stamp, value in values.items():
        months[stamp.year, stamp.month][stamp.day].append(value)
    monthly = all(len(days) == 1 for days in months.values())
    ordinals = sorted({datetime.date(s.year, s.month or 1, s.day or 1).toordinal() for s in values})
    spacing = float(np.median(np.diff(ordinals))) if len(ordinals) > 1 else 1
    means = {}
    for year in {year for year, _ in months}:
        lengths = [1 if monthly else calendar.monthrange(year, month)[1] for month in range(1, 13)]
        found = [months.get((year, month), {}) for month in range(1, 13)]
        if all(len(days) >= max(1, int(0.8 * n / spacing)) for days, n in zip(found, lengths, strict=True)):
            means[year] = fmean([fmean(map(fmean, days.values())) for days in found], lengths)
    return means


def _unbroken(years: list[int], kept: tuple[int, int] | None, values: dict[Stamp, float]) -> list[int]:
    if not years:
        first, last = ("-".join(f"{part:02}" for part in s[:2] if part) for s in (min(values), max(values)))
        raise ValueError(
            f"there is no complete year{f' in {kept[0]}-{kept[1]}' if kept else ''}: the values run "
            f"from {first} to {last}, and a year needs all twelve months. Use a longer record"
        )
    if gap := sorted(set(range(years[0], years[-1])) - set(years)):
        longest = max(np.split(years, np.flatnonzero(np.diff(years) > 1) + 1), key=len)
        raise ValueError(
            f"there is a gap in the years: {_ranges(gap)} missing or incomplete. Fill it, or keep an "
            f"unbroken stretch, such as years=({longest[0]}, {longest[-1]}) "
            f"(--years {longest[0]}-{longest[-1]})"
        )
    return years


def _ranges(years: list[int]) -> str:
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1) if years else []
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


def _span(name: str, given: Span | None) -> tuple[int, int] | None:
    if given is None:
        return None
    ends = re.findall(r"\d+", given) if isinstance(given, str) else list(map(str, np.ravel(given)))
    if len(ends) != 2 or not all(re.fullmatch(r"\d{4}", end) for end in ends) or ends[0] > ends[1]:
        raise ValueError(
            f"{name} must be a first and a last year, such as (1976, 2005) or 1976-2005, got {given!r}"
        )
    return int(ends[0]), int(ends[1])
