"""What must hold for any model, tried on seeded random ones."""

import numpy as np
import pytest
from helpers import KERNELS, patch
from pytest import approx

from shiftpop import critical_harvest, critical_length, equilibrium, growth_rate, simulate


@pytest.fixture(params=range(45))
def model(request):
    rng = np.random.default_rng(request.param)
    d, kernel = 10 ** rng.uniform(-2, 2), list(KERNELS.values())[request.param % 3]
    fields = {
        "length": d * 10 ** rng.uniform(-0.5, 1.3),
        "speed": d * rng.uniform(0, 2),
        "harvest": rng.uniform(0, 0.7),
    }
    return patch(kernel, d, R0=10 ** rng.uniform(0.2, 1.6), K=10 ** rng.uniform(-3, 6), **fields)


def test_density_is_never_negative(model):
    spike = np.eye(41)[0] * model.growth.K
    assert simulate(model, 20, initial=spike).density.min() >= 0
    assert equilibrium(model).density.min() >= 0


def test_growth_falls_with_harvest(model):
    assert np.all(np.diff([growth_rate(model.replace(harvest=h)) for h in (0, 0.2, 0.7, 1)]) < 0)


def test_biomass_is_positive_exactly_when_growth_exceeds_one(model):
    assert (equilibrium(model).biomass > 0) == (growth_rate(model) > 1)
    if (limit := critical_harvest(model)) > 0.01:
        assert equilibrium(model.replace(harvest=limit - 1e-4)).biomass > 0
        assert equilibrium(model.replace(harvest=limit + 1e-4)).biomass == 0


def test_units_change_nothing(model):
    lengths = {"mean_distance": model.kernel.mean_distance, "length": model.length, "speed": model.speed}
    other = model.replace(K=model.growth.K / 1852, **{name: 1852 * value for name, value in lengths.items()})
    assert growth_rate(other) == approx(growth_rate(model), rel=1e-9)
    assert equilibrium(other).biomass == approx(equilibrium(model).biomass, rel=1e-7)
    assert critical_length(other) == approx(1852 * critical_length(model), rel=1e-8)


def test_the_stepper_converges_on_the_pulse(model):
    run, pulse = simulate(model, 3000), equilibrium(model)
    assert run.density[-1] == approx(pulse.density, abs=1e-6 * model.growth.K)
    assert run.catch[-1] == approx(pulse.catch, abs=1e-6 * model.growth.K * model.length)
