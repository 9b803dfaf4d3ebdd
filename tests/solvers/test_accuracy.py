"""The solvers against reference values, closed forms and an independent method."""

import math

import numpy as np
import oracle
import pytest
from helpers import from_row, patch, reference
from pytest import approx
from scipy.optimize import brentq

from shiftpop import (
    AccuracyError,
    Gaussian,
    Laplace,
    Sinusoidal,
    critical_harvest,
    critical_length,
    critical_speed,
    equilibrium,
    growth_rate,
)

UNIT_REACH = (math.pi - 2) / math.pi  # the mean distance at which the sinusoid ends at 1


def close(value, rel):
    return approx(value, rel=rel, abs=0, nan_ok=True)


@pytest.mark.parametrize("unit", [1, 1e-9, 1e7])
@pytest.mark.parametrize("row", reference("moving_patch.csv"))
def test_reference_table_in_any_unit(row, unit):
    model = from_row(row | {name: row[name] * unit for name in ("mean_distance", "length", "speed")})
    assert growth_rate(model) == close(row["growth_rate"], 1e-8)
    assert critical_harvest(model) == close(row["critical_harvest"], 1e-8)
    assert critical_speed(model) == close(row["critical_speed"] * unit, 1e-8)
    pulse = equilibrium(model)
    assert pulse.biomass == close(row["biomass"] * unit, 1e-6)
    assert pulse.catch == close(row["biomass"] * row["harvest"] * unit, 1e-6)
    assert np.trapezoid(pulse.density, pulse.x) == close(pulse.biomass, 1e-3)


@pytest.mark.parametrize(("length", "cells"), [(0.01, 4), (3, 24), (300, 150)])
def test_gaussian_shift_identity(length, cells):
    model = patch(Gaussian, 1, R0=500, length=length)
    at_rest, sigma = (
        500 * oracle.retention(model.kernel.density, length, 0, 2 * cells),
        math.sqrt(math.pi / 2),
    )
    for speed in (0, 1e-6, 2, 30):
        expected = at_rest * math.exp(-(speed**2) / (2 * sigma**2))
        assert growth_rate(model.replace(speed=speed)) == close(expected, 1e-8)
    assert critical_speed(model) == close(sigma * math.sqrt(2 * math.log(at_rest)), 1e-8)


@pytest.mark.parametrize("R", [1.00011, 1.01, 2, 30, 200])
def test_laplace_critical_length_from_300_down_to_001_distances(R):
    exact = 2 * math.atan(1 / math.sqrt(R - 1)) / math.sqrt(R - 1)
    model = patch(Laplace, 1, R0=2 * R, harvest=0.5)
    assert growth_rate(model.replace(length=exact)) == close(1, 1e-10)
    assert critical_length(model) == close(exact, 1e-8)


@pytest.mark.parametrize(
    ("kernel", "d", "length", "speed", "cells"),
    [
        (Laplace, 1, 0.01, 0.0025, 8),
        (Laplace, 1, 8, 1.5, 32),
        (Laplace, 1, 60, 3, 240),
        (Laplace, 1, 40, 25, 160),
        (Sinusoidal, UNIT_REACH, 1.5, 0.25, 24),
        (Sinusoidal, UNIT_REACH, 20, 0.5, 240),
        (Sinusoidal, UNIT_REACH, 2, 0.9, 160),
    ],
)
def test_kinked_kernels_on_the_move(kernel, d, length, speed, cells):
    model = patch(kernel, d, R0=1, length=length, speed=speed)
    assert growth_rate(model) == close(oracle.retention(model.kernel.density, length, speed, cells), 1e-8)


@pytest.mark.parametrize(("length", "speed"), [(0.01, 5), (300, 300), (300, 450)])
def test_laplace_is_rank_one_once_the_patch_outruns_itself(length, speed):
    assert growth_rate(patch(Laplace, 1, R0=1, length=length, speed=speed)) == close(
        length / 2 * math.exp(-speed), 1e-8
    )


@pytest.mark.parametrize(
    ("kernel", "d", "length", "speed", "R0", "cells"),
    [
        (Gaussian, 1, 0.01, 0.5, 500, 4),
        (Gaussian, 1, 300, 2, 5, 600),
        (Gaussian, 1, 20, 5, 1e5, 200),
        (Laplace, 1, 40, 2.5, 5, 320),
        (Sinusoidal, UNIT_REACH, 6, 0.5, 5, 144),
    ],
)
def test_biomass_on_short_and_long_patches(kernel, d, length, speed, R0, cells):
    model = patch(kernel, d, R0=R0, length=length, speed=speed, harvest=0.1)
    expected = oracle.biomass(model.kernel.density, lambda n: model.growth(0.9 * n), length, speed, cells)
    assert equilibrium(model).biomass == close(expected, 1e-6)


@pytest.mark.parametrize("kernel", [Gaussian, Laplace, Sinusoidal])
@pytest.mark.parametrize("speed", [1e3, 1e300])
def test_absurd_speeds_are_simply_fatal(kernel, speed):
    model = patch(kernel, speed=speed)
    assert growth_rate(model) == 0 and equilibrium(model).biomass == 0
    assert math.isnan(critical_harvest(model)) and critical_length(model) == math.inf


def test_sinusoid_critical_speed_is_not_the_false_root():
    assert critical_speed(patch(Sinusoidal, (math.pi - 2) / 2, R0=25)) == approx(1.353, abs=5e-4)


def test_critical_length_is_infinite_only_beyond_the_spreading_speed():
    spreading = math.sqrt(math.pi / 2) * math.sqrt(2 * math.log(3))
    model = patch(Gaussian, 1, R0=3)
    assert critical_length(model.replace(speed=spreading * (1 + 1e-9))) == math.inf
    assert critical_length(model.replace(R0=1)) == math.inf
    rho = math.exp(0.99**2 * math.log(3)) / 3
    expected = brentq(lambda L: oracle.retention(model.kernel.density, L, 0, 50) - rho, 5, 40)
    assert critical_length(model.replace(speed=0.99 * spreading)) == close(expected, 1e-7)
    with pytest.raises(AccuracyError, match="too long to compute"):
        critical_length(model.replace(speed=spreading * (1 - 1e-7)))


def test_limits_are_refused_by_name():
    with pytest.raises(AccuracyError, match="length=1e.06 .* limit of 1000"):
        growth_rate(patch(length=1e6))
    with pytest.raises(AccuracyError, match="speed=0.9999 is too near"):
        growth_rate(patch(Sinusoidal, UNIT_REACH, length=50, speed=0.9999))
    limit = critical_harvest(patch())
    with pytest.raises(AccuracyError, match="brink"):
        equilibrium(patch(harvest=limit - 1e-10))
    assert equilibrium(patch(harvest=limit)).biomass == 0
