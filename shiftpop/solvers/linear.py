"""Growth at low density: λ = f'(0) g'(0) ρ."""

import math
from functools import lru_cache

from .. import batch, dispersal
from ..checks import Array
from ..kernels import Kernel, StandardKernel
from ..model import Model
from .algebra import dominant_eigenvalue

ROUND_OFF = 1e-12  # a λ this near to 1 counts as 1
BRINK = 1e-8  # nearer to 1 than this, round-off in λ spoils the biomass


def log_retention(kernel: Kernel, length: float, speed: float) -> float:
    """ln ρ, where ρ is the share of larvae that the patch keeps once the population has its lasting shape."""
    # The reader's own kernel may change behind our back, so only ours are remembered.
    solve = _remembered if isinstance(kernel, StandardKernel) else _log_retention
    return solve(kernel, length, speed)


def _log_retention(kernel: Kernel, length: float, speed: float) -> float:
    tilt = dispersal.balance(kernel, speed, length)
    if tilt.log_area < -750:  # ρ is smaller than any float
        return -math.inf
    eigenvalues = (
        dominant_eigenvalue(dispersal.matrix(kernel, speed, mesh, tilt=tilt))
        for mesh in dispersal.meshes(kernel, length, speed, width=4 * tilt.spread)
    )
    eigenvalue = dispersal.refine(
        eigenvalues, lambda a, b: math.isclose(a, b, rel_tol=kernel.accuracy / 20), "the growth rate"
    )
    return math.log(eigenvalue) + tilt.log_area


_remembered = lru_cache(maxsize=4096)(_log_retention)


def growth_rates(models: Model) -> Array:
    """λ for each model of a batch, leaving any reserves aside."""
    rho = math.exp(log_retention(models.kernel, models.length, models.speed))
    return batch.each(models, models.growth.initial_slope * models.harvest.initial_slope * rho)
