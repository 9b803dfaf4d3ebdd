"""Critical values: the harvest, speed and patch length at which a population is just lost."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from .. import dispersal
from ..checks import AccuracyError
from ..kernels import Sinusoidal, StandardKernel
from ..model import Model, require_model
from . import folds
from .outcome import ROUND_OFF, growth_rate


def _margin(model: Model) -> float:
    """The log of the best growth that the population can manage: positive if it persists."""
    best = growth_rate(model)
    if model.growth.has_dip:
        best = max(best, folds.best_gain(model))
    return math.log(max(best, 1e-300))


def _best_per_adult(model: Model) -> float:
    """The most offspring that an adult can leave, at any density."""
    best = model.growth.initial_slope * model.harvest.initial_slope
    if model.growth.has_dip:
        n = model.growth.samples[0]
        best = max(best, (model.offspring(n) / n).max())
    return best


def _root(margin: Callable[[float], float], low: float, high: float) -> float:
    return brentq(margin, low, high, xtol=1e-14 * high, rtol=1e-11)


def critical_harvest(model: Model) -> float:
    """h*: the greatest harvest that the population survives. The model's own harvest is ignored.

    It is nan if the population dies out even unfished.

    >>> from shiftpop import BevertonHolt, Laplace, Model
    >>> round(critical_harvest(Model(Laplace(2), BevertonHolt(R0=5, K=100), length=1)), 6)
    0.06243
    """
    require_model(model)
    unfished = _margin(model.replace(harvest=0))
    return -math.expm1(-unfished) if unfished >= 0 else math.nan


def critical_speed(model: Model) -> float:
    """c*: the greatest speed that the population survives, or nan if there is none.

    The model's own speed is ignored. With a skewed kernel, a patch may also be too slow.

    >>> from shiftpop import BevertonHolt, Laplace, Model
    >>> round(critical_speed(Model(Laplace(2), BevertonHolt(R0=5, K=100), length=1)), 6)
    0.370621
    """
    require_model(model)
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
        return _root(margin, low, high)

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


def _last_survivor(margin: Callable[[float], float], values: np.ndarray) -> float:
    """The greatest root of `margin`, which is negative at the last of `values` and may have several humps."""
    seen = [margin(values[-1])]
    for i in range(len(values) - 2, -1, -1):
        seen.append(margin(values[i]))
        if seen[-1] >= 0:
            return _root(margin, values[i], values[i + 1])
        # A hump may rise above 0 between two trial values.
        passed_hump = len(seen) > 2 and seen[-3] <= seen[-2] > seen[-1]
        if (passed_hump or (i == 0 and seen[-1] > seen[-2])) and max(seen[-2:]) > -0.1:
            bounds = values[i], values[i + 2 if passed_hump else i + 1]
            top = minimize_scalar(lambda v: -margin(v), bounds=bounds, options={"xatol": 1e-4 * bounds[1]})
            if top.fun <= 0:
                return _root(margin, top.x, bounds[1])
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
        if high == longest:
            raise AccuracyError(
                f"the critical length is over {longest:g}, which is {longest / scale:g} dispersal distances: "
                "too long to compute"
            )
        low, high = high, min(2 * high, longest)
    return _root(margin, low, high)
