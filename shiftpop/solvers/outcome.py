"""The fate of a model: its growth rate, its pulse, its biomass and its catch."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from .. import batch, dispersal
from ..checks import AccuracyError, Array
from ..model import Model, changed, require_model
from ..results import LongRun, Pulse
from ..steppers import simulate
from . import cycles, linear, pulse, stacked
from .folds import NoSteadyPulse
from .linear import BRINK, ROUND_OFF


def growth_rate(model: Model) -> float:
    """λ: the factor by which a sparse population grows in each generation. It persists if λ > 1.

    With reserves it is the long-run geometric mean. Good to 1e-8 (relative), or 1e-4 with reserves or a
    kernel of your own.

    >>> from shiftpop import BevertonHolt, Gaussian, Model
    >>> model = Model(Gaussian(0.5), BevertonHolt(R0=10, K=100), length=1, speed=0.3, harvest=0.3)
    >>> round(growth_rate(model), 6)
    3.323438
    """
    require_model(model)
    model = model.simplified()
    if model.reserves and model.harvest.initial_slope < 1:
        return cycles.solve(model, np.array([model.speed]), sparse=True).values[0].item()
    return linear.growth_rates(model).item()


def equilibrium(model: Model) -> Pulse:
    """The travelling pulse on which an established population settles; all zeros if it dies out.

    The biomass is good to 1e-6 (relative); 1e-4 with a kernel of your own; 1e-3 with a threshold or
    reserves. A patch that slides over reserves has no pulse, and raises `NoSteadyPulse`.

    >>> from shiftpop import BevertonHolt, Gaussian, Model
    >>> equilibrium(Model(Gaussian(0.5), BevertonHolt(R0=10, K=100), length=1, speed=0.3, harvest=0.3))
    Pulse(biomass=37.6466, catch=11.294)
    """
    require_model(model)
    model, x = model.simplified(), model.positions()
    if model.reserves:
        return _pulse_among_reserves(model)
    if not model.growth.has_dip:
        rate = growth_rate(model)
        if rate <= 1 + ROUND_OFF:
            return Pulse(x, np.zeros_like(x), 0.0, 0.0)
        if rate < 1 + BRINK:
            raise AccuracyError(
                f"λ = {rate:.12f} is on the very brink of extinction, within {BRINK:g} of 1: "
                "the biomass is positive, but too small to compute"
            )
    found = pulse.solve(model)
    return Pulse(x, found.at(model, x)[0], float(found.biomass[0]), float(found.catch[0]))


def _pulse_among_reserves(model: Model) -> Pulse:
    assert model.reserves
    turns = cycles.repeat(model.reserves, model.speed)
    if turns is None or turns.denominator > 1:
        raise NoSteadyPulse("a patch that slides over reserves has no steady pulse: use long_run or simulate")
    values, mesh, density = cycles.solve(model, np.array([model.speed]))
    _, biomass, low, high, catch = values.ravel().tolist()
    if high > 1.001 * low:
        raise NoSteadyPulse("this population cycles, and has no steady pulse: use long_run or simulate")
    # One more generation, on a mesh that has an edge at each reserve's, gives the density anywhere.
    fine, x = dispersal.split_at_reserves(model.reserves, mesh, 0), model.positions()
    larvae = model.offspring(density[0, 0], dispersal.protected(model.reserves, mesh, 0))
    n = dispersal.matrix(model.kernel, model.speed, mesh, fine.x) @ larvae
    larvae = model.offspring(np.maximum(n, 0), dispersal.protected(model.reserves, fine, 0))
    return Pulse(
        x, np.maximum(dispersal.matrix(model.kernel, model.speed, fine, x) @ larvae, 0), biomass, catch
    )


def long_run(model: Model) -> LongRun:
    """The mean, lowest and highest biomass and the mean catch of an established population, for any model.

    Good to 1e-3 with reserves. A growth rule that makes the population cycle by itself is simulated, and
    averaged over about 10,000 generations.

    >>> from shiftpop import BevertonHolt, Laplace, Model, Reserves
    >>> model = Model(Laplace(2), BevertonHolt(R0=5, K=100), length=1, speed=0.1, harvest=0.02)
    >>> found = long_run(model.replace(reserves=Reserves.large(2)))
    >>> round(found.low, 2), round(found.biomass, 2), round(found.high, 2)
    (1.01, 1.18, 1.51)
    """
    require_model(model)
    model = model.simplified()
    try:
        if model.reserves:
            return LongRun(*cycles.solve(model, np.array([model.speed])).values[1:].ravel().tolist())
        steady = equilibrium(model)
        return LongRun(steady.biomass, steady.biomass, steady.biomass, steady.catch)
    except NoSteadyPulse:
        period = (model.reserves and cycles.repeat(model.reserves, model.speed) or Fraction(1)).denominator
        span = 10_080 // period * period  # 10,080 holds a whole number of most short cycles
        run = simulate(model, span + 2000)
        biomass = run.biomass[-span:]
        return LongRun(*map(float, (biomass.mean(), biomass.min(), biomass.max(), run.catch[-span:].mean())))


def outcomes(models: Model, speeds: Array, advance: Callable[[int], None]) -> Array:
    """λ, biomass and catch [quantity, speed, model] for a batch. A model on the very brink counts as extinct.

    `advance` is told of each number of cells that is done.
    """
    result, todo = np.zeros((3, len(speeds), batch.size(models))), np.ones(len(speeds), dtype=bool)
    if models.reserves and not models.reserves.width:
        models = changed(models, reserves=None)
    if models.reserves and not models.growth.overshoots:
        size = max(1, int(5000 / batch.size(models) / (2 + models.length / models.kernel.scale)))
        for start in range(0, len(speeds), size):
            some = slice(start, start + size)
            result[:, some] = cycles.solve(models, speeds[some], slack=1e-6, advance=advance).values[
                [0, 1, 4]
            ]
        return result
    if stacked.covers(models):
        for done, values in stacked.solve(models, speeds):
            result[:, done], todo[done] = values, False
            advance(values[0].size)
    # Newton's method needs a matrix for each model, so it takes fewer at a time.
    size = max(1, int(5e6 / (100 + 5 * models.length / models.kernel.scale) ** 2))
    for i in np.flatnonzero(todo):
        for rows in np.array_split(np.arange(result.shape[2]), -(-result.shape[2] // size)):
            try:
                result[:, i, rows] = _at_one_speed(changed(batch.take(models, rows), speed=float(speeds[i])))
            except AccuracyError as error:
                raise AccuracyError(f"at speed={speeds[i]:g}, {error}") from None
            advance(len(rows))
    return result


def _at_one_speed(models: Model) -> Array:
    if models.growth.overshoots:  # such rules are never batched
        found = long_run(models)
        return np.array([[growth_rate(models)], [found.biomass], [found.catch]])
    result = np.zeros((3, batch.size(models)))
    result[0] = linear.growth_rates(models)
    alive = np.flatnonzero((result[0] > 1 + BRINK) | models.growth.has_dip)
    if len(alive):
        pulses = pulse.solve(batch.take(models, alive), slack=pulse.tolerance(models) / 1e4)
        result[1:, alive] = pulses.biomass, pulses.catch
    return result
