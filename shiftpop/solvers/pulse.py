"""The travelling pulse: the density that one generation leaves unchanged."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import batch, dispersal
from ..checks import AccuracyError, Array
from ..model import Model
from ..quadrature import Mesh
from . import folds
from .algebra import solve_each


class Pulses(NamedTuple):
    """The pulses of a batch, as densities [model, point] on a mesh."""

    mesh: Mesh
    density: Array
    biomass: Array
    catch: Array

    def at(self, models: Model, x: Array) -> Array:
        """The densities anywhere in the patch: one more generation interpolates them."""
        spread = dispersal.matrix(models.kernel, models.speed, self.mesh, x)
        return np.maximum(models.offspring(self.density) @ spread.T, 0)


def tolerance(model: Model) -> float:
    """How closely the biomass must agree on two meshes: a tenth of the accuracy that we promise."""
    return 1e-4 if model.harvest.kinked else max(model.kernel.accuracy, 1e-6) / 10


def solve(models: Model, slack: float = 0) -> Pulses:
    """The pulses of a batch. `slack` allows a further error in the biomass, as a share of K·L."""
    allowed = slack * models.length * batch.each(models, models.growth.capacity)

    def agree(coarse: Pulses, fine: Pulses) -> np.bool_:
        error = np.maximum(np.abs(coarse.biomass - fine.biomass), np.abs(coarse.catch - fine.catch))
        return np.all(error <= tolerance(models) * fine.biomass + allowed)

    return dispersal.refine(_on_finer_meshes(models), agree, "the biomass")


def _on_finer_meshes(models: Model) -> Iterator[Pulses]:
    capacity = batch.each(models, models.growth.capacity)[:, None]
    pulses = None
    for mesh in dispersal.meshes_for(models):
        spread = dispersal.matrix(models.kernel, models.speed, mesh)
        if not models.growth.saturates:
            density = folds.upper_pulse(models, mesh, spread)[None]
        else:
            start = capacity * np.ones_like(mesh.x)
            if pulses:
                found = pulses.density.max(axis=1, keepdims=True) > 1e-12 * capacity
                start = np.where(found, pulses.at(models, mesh.x), start)
            density = _newton(models, spread, start / capacity, capacity) * capacity
        catch = (density - models.harvest(density)) @ mesh.weights
        pulses = Pulses(mesh, density, density @ mesh.weights, catch)
        yield pulses


def _newton(models: Model, spread: Array, u: Array, capacity: Array) -> Array:
    """Solve for u = n/K. Repeated stepping would stall where λ is near 1; Newton's method does not.

    When growth saturates and the start lies above the pulse, every step stays above it.
    """
    tiny = 1e-290
    u = np.maximum(u, tiny)
    todo = np.arange(len(u))
    for _ in range(min(1000, max(30, int(3e8 / spread.size)))):
        some, now, unit = batch.take(models, todo), u[todo], capacity[todo]
        # Relative changes, so that the thin front of a pulse is solved as well as its bulk.
        residual = (some.offspring(now * unit) / unit @ spread.T) / now - 1
        jacobian = spread * (some.offspring_slope(now * unit) * now)[:, None, :] / now[:, :, None]
        new = np.maximum(now * np.maximum(1 + solve_each(jacobian, residual), 1e-6), tiny)
        u[todo] = new
        peak = new.max(axis=1)
        todo = todo[(np.abs(new - now).max(axis=1) > 1e-7 * peak) & (peak > 1e-15)]
        if not len(todo):
            return u
    raise AccuracyError("the pulse did not converge: the population is on the very brink of extinction")
