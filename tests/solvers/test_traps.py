"""Ways in which a plain implementation is silently wrong."""

import math

import numpy as np
import oracle
from helpers import patch
from pytest import approx

from shiftpop import Gaussian, Laplace, equilibrium, growth_rate, simulate, step

PER_SIGMA = math.sqrt(2 / math.pi)


def test_long_moving_patch_is_far_from_normal():
    model = patch(Gaussian, 2.96 * PER_SIGMA, R0=1.8, length=400, speed=3.2)
    assert growth_rate(model) == approx(1.003158, abs=1e-6)


def test_round_off_does_not_grow_into_fish():
    model = patch(Gaussian, PER_SIGMA, R0=2, K=1, length=400)
    run = simulate(model, 70, initial=lambda x: np.where(np.abs(x) < 0.05, 10, 0))
    linear_bound = 2.0**70 * math.exp(-(190**2) / 140) / math.sqrt(140 * math.pi)
    assert 1e-95 < np.interp(190, run.x, run.density[70]) < 1.01 * linear_bound < 1e-91


def test_a_coarse_grid_creates_no_fish():
    model = patch(Gaussian, 0.1 * PER_SIGMA, R0=1, length=10)
    assert step(model, np.ones(11)) == approx([0.5, *[1] * 9, 0.5])


def test_quadrature_stops_at_kinks():
    model = patch(Laplace, 1, R0=1, length=4, speed=0.3)
    x = model.positions() + 0.3
    exact = np.where(x < 2, 1 - (np.exp(-2 - x) + np.exp(x - 2)) / 2, (np.exp(2 - x) - np.exp(-2 - x)) / 2)
    assert step(model, 1) == approx(exact, rel=1e-12)


def test_speed_is_not_rounded_to_cells():
    ratio = growth_rate(patch(Gaussian, PER_SIGMA, speed=0.0037)) / growth_rate(patch(Gaussian, PER_SIGMA))
    assert math.log(ratio) == approx(-(0.0037**2) / 2, rel=1e-6)


def test_iteration_does_not_stall_near_the_brink():
    model = patch(Laplace, 2, R0=5, speed=0.3, harvest=0.02)
    assert equilibrium(model).biomass == approx(0.0170340037, rel=1e-6)
    # Closer still, the biomass is proportional to λ - 1.
    rho = oracle.retention(model.kernel.density, 1, 0.3, 20)
    near, nearer = (equilibrium(model.replace(harvest=1 - (1 + e) / (5 * rho))).biomass for e in (1e-5, 1e-6))
    assert near / nearer == approx(10, rel=1e-4)
