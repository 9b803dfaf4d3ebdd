"""Pulses for growth rules that do not simply saturate, where λ may not decide persistence.

Hold a population at a fixed biomass B and let its shape settle. Each generation then multiplies it by some
gain. Pulses lie where the gain is 1, and there are none if even the best B has a gain below 1.
"""

import math

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from .. import dispersal
from ..checks import AccuracyError, Array
from ..model import Model
from ..quadrature import Mesh
from .algebra import factor

STRIDE = 0.25  # between trial values of ln B


class NoSteadyPulse(ValueError):
    """The population never settles to one shape."""


class _Held:
    """A population held at one biomass after another. Each solve starts from the last one's shape."""

    def __init__(self, model: Model, mesh: Mesh, spread: Array) -> None:
        self.model, self.weights, self.spread = model, mesh.weights, spread
        self.density = np.ones_like(mesh.x)
        self.top = math.log(model.growth.samples[0][-1] * model.length)
        while self.gain(self.top) >= 1:
            self.top += STRIDE

    def gain(self, log_biomass: float) -> float:
        biomass, n = math.exp(log_biomass), self.density
        for _ in range(2000):
            n = n * biomass / (n @ self.weights)
            settlers = self.spread @ self.model.offspring(n)
            gain = settlers @ self.weights / biomass
            if gain <= 1e-200:
                return 0.0
            residual = settlers / gain - n
            error = np.abs(residual).max() / n.max()
            if error < 1e-11:
                self.density = n
                return float(gain)
            # Newton's method at fixed biomass, damped towards plain stepping while far from the answer.
            solve = factor(1 + 3 * error, self.spread * self.model.offspring_slope(n) / gain)
            change, rescale = solve(residual), solve(n)
            change -= rescale * (change @ self.weights) / (rescale @ self.weights)
            n = np.maximum(n + change, n / 10)
        raise AccuracyError("the pulse did not converge for this growth rule: try simulate")

    def climb(self, enough: float) -> tuple[float, float]:
        """Lower the biomass until the gain peaks or reaches `enough`. Returns ln B and the gain there."""
        at, best = self.top, self.gain(self.top)
        while best < enough and at > self.top - 25:
            lower = self.gain(at - STRIDE)
            if lower <= best * (1 + 1e-10) and self.model.growth.has_dip:
                bounds = (at - STRIDE, at + STRIDE)
                peak = minimize_scalar(lambda b: -self.gain(b), bounds=bounds, options={"xatol": 1e-5})
                return peak.x, -peak.fun
            at, best = at - STRIDE, lower
        return at, best


def upper_pulse(model: Model, mesh: Mesh, spread: Array) -> Array:
    """The largest pulse on a mesh, or zeros if there is none."""
    held = _Held(model, mesh, spread)
    at, gain = held.climb(enough=1)
    if gain < 1:
        return np.zeros_like(mesh.x)
    high = at + STRIDE
    while held.gain(high) >= 1:
        high += STRIDE
    held.gain(brentq(lambda b: held.gain(b) - 1, at, high, xtol=1e-11))
    slope = model.offspring_slope(held.density)
    if slope.min() < 0 and np.abs(np.linalg.eigvals(spread * slope)).max() > 1:
        raise NoSteadyPulse(
            "this growth rule overshoots, so the population cycles and has no steady pulse: use long_run"
        )
    return held.density


def best_gain(model: Model) -> float:
    """The gain at the best biomass. An established population persists when it is at least 1."""
    gains = (
        _Held(model, mesh, dispersal.matrix(model.kernel, model.speed, mesh)).climb(enough=math.inf)[1]
        for mesh in dispersal.meshes_for(model)
    )
    tolerance = 2e-5 if model.harvest.kinked else 1e-6
    return dispersal.refine(
        gains, lambda a, b: abs(a - b) <= tolerance * max(b, 1) or max(a, b) < 0.5, "the fold"
    )
