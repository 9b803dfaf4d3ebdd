"""Critical values: the harvest, speed and patch length at which a population is just lost."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import linalg
from scipy.optimize import brentq, minimize_scalar

from .. import dispersal
from ..checks import AccuracyError
from ..harvest import Proportional
from ..kernels import Laplace, Sinusoidal, StandardKernel
from ..model import Model, require_model
from . import cycles, folds
from .linear import ROUND_OFF
from .outcome import growth_rate


def _margin(model: Model, averaged: bool = False) -> float:
    """The log of the best growth that the population can manage: positive if it persists."""
    model, dip = model.simplified(), model.growth.has_dip
    if model.reserves and (dip or model.harvest.initial_slope < 1):
        best, biomass = (
            cycles.solve(model, np.array([model.speed]), sparse=not dip, averaged=averaged, slack=1)
            .values[:2]
            .ravel()
        )
        if dip:  # there is no gain to measure, only survival
            return 1 if biomass else -1
    else:
        best = max(growth_rate(model), folds.best_gain(model)) if dip else growth_rate(model)
    return math.log(max(best, 1e-300))


def _best_per_adult(model: Model) -> float:
    """The most offspring that an adult can leave, at any density and in any place."""
    if model.simplified().reserves:
        model = model.replace(reserves=None, harvest=0)
    best = model.growth.initial_slope * model.harvest.initial_slope
    if model.growth.has_dip:
        n = model.growth.samples[0]
        best = max(best, (model.offspring(n) / n).max())
    return best


def _root(margin: Callable[[float], float], low: float, high: float, rough: Any = False) -> float:
    """With reserves or a dip, margins are `rough`, and each costs too much to chase the last digits."""
    return brentq(margin, low, high, xtol=(1e-6 if rough else 1e-14) * high, rtol=1e-5 if rough else 1e-11)


def critical_harvest(model: Model) -> float:
    """h*: the greatest harvest that the population survives. The model's own rate is ignored.

    It is nan if the population dies out even unfished, and 1.0 if no harvest kills it. Under a threshold it
    is the proportion of the surplus, and with reallocated effort it is the rate before reallocation.

    >>> from shiftpop import BevertonHolt, Laplace, Model
    >>> round(critical_harvest(Model(Laplace(2), BevertonHolt(R0=5, K=100), length=1)), 6)
    0.06243
    """
    require_model(model)
    unfished = _margin(model.replace(harvest=0))
    if unfished < 0:
        return math.nan
    rough = (model.reserves and model.reserves.width) or model.growth.has_dip
    if isinstance(model.harvest, Proportional) and not rough:
        return -math.expm1(-unfished)

    @cache
    def margin(pressure: float) -> float:
        return _margin(model.replace(harvest=model.harvest.at(pressure)))

    if margin(1.0) >= 0:
        return 1.0
    return _root(lambda pressure: max(margin(pressure), -3), 0, 1, rough)


def critical_speed(model: Model) -> float:
    """c*: the greatest speed that the population survives, or nan if there is none.

    The model's own speed is ignored. With a skewed kernel, a patch may also be too slow. With reserves, λ is
    averaged over their offsets, since it jumps at speeds that fall in step with them.

    >>> from shiftpop import BevertonHolt, Laplace, Model
    >>> round(critical_speed(Model(Laplace(2), BevertonHolt(R0=5, K=100), length=1)), 6)
    0.370621
    """
    require_model(model)
    if model.simplified().reserves:
        return _critical_speed_over_reserves(model)
    kernel, per_adult = model.kernel, _best_per_adult(model)
    if per_adult <= 1:
        return math.nan

    def margin(speed: float) -> float:
        return _margin(model.replace(speed=speed))

    if isinstance(kernel, StandardKernel):  # growth only falls with speed
        if margin(0) < 0:
            return math.nan
        reach = kernel.reach if isinstance(kernel, Sinusoidal) else math.inf
        low, high = 0.0, kernel.scale
        while margin(high) > 0:
            low, high = high, min(2 * high, high + (reach - high) / 3)
        return _root(margin, low, high, model.growth.has_dip)

    def ceiling(speed: float) -> float:
        return math.log(per_adult) + dispersal.balance(kernel, speed, model.length).log_area

    # Beyond `fastest`, too few larvae get as far as the patch. Kernels with several peaks need a scan.
    fastest = float(kernel.quantile(1 - 0.99 / per_adult)) + model.length
    if fastest <= 0:
        return math.nan
    likely = kernel.quantile(np.linspace(0.02, 0.98, 25))
    speeds = np.append(np.linspace(0, fastest, 25), likely[(likely > 0) & (likely < fastest)])
    return _last_survivor(
        lambda c: margin(c) if ceiling(c) > -0.1 else max(ceiling(c), -700), np.unique(speeds)
    )


def _critical_speed_over_reserves(model: Model) -> float:
    unfished = critical_speed(model.replace(reserves=None, harvest=0))
    if math.isnan(unfished) or (model.harvest.initial_slope == 1 and not model.growth.has_dip):
        return unfished

    @cache
    def margin(speed: float) -> float:
        return _margin(model.replace(speed=speed), averaged=True)

    if margin(unfished) >= 0:
        return unfished
    fished = np.nan_to_num(critical_speed(model.replace(reserves=None, harvest=model.fishing)))
    return _last_survivor(margin, np.linspace(0.99 * fished, unfished, 9), rough=True)


def _last_survivor(margin: Callable[[float], float], values: np.ndarray, rough: bool = False) -> float:
    """The greatest root of `margin`, which is negative at the last of `values` and may have several humps."""
    seen = [margin(values[-1])]
    for i in range(len(values) - 2, -1, -1):
        seen.append(margin(values[i]))
        if seen[-1] >= 0:
            return _root(margin, values[i], values[i + 1], rough)
        # A hump may rise above 0 between two trial values.
        passed_hump = len(seen) > 2 and seen[-3] <= seen[-2] > seen[-1]
        if (passed_hump or (i == 0 and seen[-1] > seen[-2])) and max(seen[-2:]) > -0.1:
            bounds = values[i], values[i + 2 if passed_hump else i + 1]
            top = minimize_scalar(lambda v: -margin(v), bounds=bounds, options={"xatol": 1e-4 * bounds[1]})
            if top.fun <= 0:
                return _root(margin, top.x, bounds[1], rough)
    return math.nan


def critical_length(model: Model) -> float:
    """L*: the shortest patch on which the population persists, or inf if none is long enough.

    The model's own length is ignored. An L* too long to compute raises `AccuracyError`.

    >>> from shiftpop import BevertonHolt, Laplace, Model
    >>> round(critical_length(Model(Laplace(2), BevertonHolt(R0=5, K=100), length=1)), 6)
    0.927295
    """
    require_model(model)
    scale = model.kernel.scale
    endless = dispersal.balance(model.kernel, model.speed, 1e9 * scale)
    if _best_per_adult(model) * math.exp(endless.log_area) <= 1 + ROUND_OFF:
        return math.inf

    def margin(length: float) -> float:
        return _margin(model.replace(length=length))

    low = high = scale
    while margin(low) > 0:
        low, high = low / 4, low
    longest = dispersal.LONGEST / 2 * scale
    while margin(high) < 0:
        if high == 8 * scale and _lost_on_an_endless_coast(model):
            return math.inf
        if high == longest:
            raise AccuracyError(
                f"the critical length is over {longest:g}, which is {longest / scale:g} dispersal distances: "
                "too long to compute"
            )
        low, high = high, min(2 * high, longest)
    return _root(margin, low, high, model.simplified().reserves or model.growth.has_dip)


def _lost_on_an_endless_coast(model: Model) -> bool:
    """Whether fish among reserves surely cannot keep up, however long the patch.

    An endless coast repeats, so it is a ring one period round. A front that falls off as exp(-az) grows on it
    by a factor that bounds λ, for any a.
    """
    reserves, kernel = model.simplified().reserves, model.kernel
    if not reserves or model.growth.has_dip or not isinstance(kernel, StandardKernel):
        return False
    period = max(reserves.period, kernel.scale / 10)  # finer networks act through their share alone
    cells = max(24, math.ceil(8 * period / kernel.scale))
    if cells > 400:
        return False
    dz = period / cells
    protected = np.clip(reserves.share * cells - np.arange(cells), 0, 1)
    per_adult = model.growth.initial_slope * (protected + (1 - protected) * model.fishing.initial_slope)
    hops = np.arange(-int(80 * kernel.scale / dz), int(80 * kernel.scale / dz))
    log_mass = kernel.log_density(hops * dz) + math.log(dz)

    def growth(a: float) -> float:
        mass = np.exp(log_mass + a * (hops * dz - model.speed))
        ring = linalg.circulant(np.bincount(hops % cells, mass, cells)) * per_adult
        return np.abs(np.linalg.eigvals(ring)).max()

    steepest = (0.9 if isinstance(kernel, Laplace) else 4) / kernel.scale
    return minimize_scalar(growth, bounds=(0, steepest), options={"xatol": steepest / 300}).fun < 0.995
