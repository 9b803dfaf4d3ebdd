"""The fate of a model: its growth rate, its pulse, its biomass and its catch."""

import numpy as np

from .. import batch
from ..checks import AccuracyError, Array
from ..model import Model, require_model
from ..results import Pulse
from . import linear, pulse

ROUND_OFF = 1e-12  # a λ this near to 1 counts as 1
BRINK = 1e-8  # nearer to 1 than this, round-off in λ spoils the biomass


def growth_rate(model: Model) -> float:
    """λ: the factor by which a sparse population grows in each generation. It persists if λ > 1.

    Good to 1e-8 (relative), or 1e-4 with a kernel of your own.

    >>> from shiftpop import BevertonHolt, Gaussian, Model
    >>> model = Model(Gaussian(0.5), BevertonHolt(R0=10, K=100), length=1, speed=0.3, harvest=0.3)
    >>> round(growth_rate(model), 6)
    3.323438
    """
    require_model(model)
    return float(linear.growth_rates(model)[0])


def equilibrium(model: Model) -> Pulse:
    """The travelling pulse on which an established population settles; all zeros if it dies out.

    The biomass is good to 1e-6 (relative), or 1e-4 with a kernel of your own.

    >>> from shiftpop import BevertonHolt, Gaussian, Model
    >>> equilibrium(Model(Gaussian(0.5), BevertonHolt(R0=10, K=100), length=1, speed=0.3, harvest=0.3))
    Pulse(biomass=37.6466, catch=11.294)
    """
    rate, x = growth_rate(model), model.positions()
    if not model.growth.has_dip:
        if rate <= 1 + ROUND_OFF:
            return Pulse(x, np.zeros_like(x), 0.0, 0.0)
        if rate < 1 + BRINK:
            raise AccuracyError(
                f"λ = {rate:.12f} is on the very brink of extinction, within {BRINK:g} of 1: "
                "the biomass is positive, but too small to compute"
            )
    found = pulse.solve(model)
    return Pulse(x, found.at(model, x)[0], float(found.biomass[0]), float(found.catch[0]))


def outcomes(models: Model) -> Array:
    """λ, biomass and catch [quantity, model] for a batch. A model on the very brink counts as extinct."""
    result = np.zeros((3, batch.size(models)))
    result[0] = linear.growth_rates(models)
    alive = np.flatnonzero((result[0] > 1 + BRINK) | models.growth.has_dip)
    if len(alive):
        found = pulse.solve(batch.take(models, alive), slack=pulse.tolerance(models) / 1e4)
        result[1:, alive] = found.biomass, found.catch
    return result
