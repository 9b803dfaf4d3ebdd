"""How fished populations survive a changing climate."""

from .checks import AccuracyError
from .experiments import sweep
from .growth import BevertonHolt, CustomGrowth, Growth
from .harvest import Proportional
from .kernels import CustomKernel, Gaussian, Kernel, Laplace, Sinusoidal
from .model import Model
from .solvers.critical import critical_harvest, critical_length, critical_speed
from .solvers.folds import NoSteadyPulse
from .solvers.outcome import equilibrium, growth_rate
from .steppers import simulate, step

__all__ = [
    "AccuracyError",
    "BevertonHolt",
    "CustomGrowth",
    "CustomKernel",
    "Gaussian",
    "Growth",
    "Kernel",
    "Laplace",
    "Model",
    "NoSteadyPulse",
    "Proportional",
    "Sinusoidal",
    "critical_harvest",
    "critical_length",
    "critical_speed",
    "equilibrium",
    "growth_rate",
    "simulate",
    "step",
    "sweep",
]
