import math

import numpy as np
import pytest
from helpers import patch
from pytest import approx

from shiftpop import RandomYears, Reserves, growth_rate, simulate, simulate_many


@pytest.mark.parametrize("memory", [0, 0.7, -0.5])
def test_the_multiplier_has_mean_one_and_a_steady_variance(memory):
    luck = RandomYears(0.4, memory, seed=1).multipliers(20_000, 6)
    assert luck.mean(axis=0) == approx(1, abs=0.02)
    assert np.log(luck).var(axis=0) == approx(0.4, abs=0.02)
    assert np.corrcoef(np.log(luck[:, 3:5].T))[0, 1] == approx(memory, abs=0.03)


@pytest.mark.parametrize("memory", [0, 0.7])
@pytest.mark.parametrize("reserves", [None, Reserves(0.5, 1)])
def test_the_log_growth_rate_is_lower_by_half_the_variance(memory, reserves):
    model = patch(R0=3, speed=0.3, harvest=0.2, reserves=reserves)
    runs = simulate_many(model, RandomYears(0.3, memory, seed=2), 1000, 420, initial=1e-150)
    rates = np.log(runs.biomass[:, -1] / runs.biomass[:, 20]) / 400
    assert rates.mean() == approx(math.log(growth_rate(model)) - 0.15, abs=4 * rates.std() / math.sqrt(1000))


def test_runs_are_repeatable_and_calm_years_are_the_plain_model():
    years, model = RandomYears(0.2, 0.5, seed=3), patch(speed=0.3, harvest=0.3)
    assert np.array_equal(years.multipliers(3, 5), years.multipliers(9, 8)[:3, :5])
    assert not np.array_equal(years.multipliers(3, 5), RandomYears(0.2, 0.5, seed=4).multipliers(3, 5))
    calm = simulate_many(model, RandomYears(0), 2, 60)
    assert calm.biomass[1] == approx(simulate(model, 60).biomass) and calm.catch[1, -1] == approx(
        0.3 * 37.64664359
    )


def test_bad_requests():
    with pytest.raises(ValueError, match="autocorrelation must be a number from -1 to 1, got 2"):
        RandomYears(0.1, 2)
    with pytest.raises(ValueError, match="GB of memory"):
        simulate_many(patch(), RandomYears(0.1), 10**6, 10**6)
