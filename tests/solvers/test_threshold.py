import math

import numpy as np
import oracle
import pytest
from helpers import KERNELS, from_row, patch, reference
from pytest import approx

from shiftpop import Threshold, critical_harvest, critical_speed, equilibrium, simulate, sweep


@pytest.mark.parametrize("row", reference("threshold.csv"))
def test_the_reference_rows(row):
    model = from_row(row).replace(harvest=Threshold(row["threshold"], row["proportion"]))
    expected = approx([row["biomass"], row["catch"]], rel=1e-3)
    pulse, run, grid = equilibrium(model), simulate(model, 400), sweep(model, level=[7, row["threshold"]])
    assert [pulse.biomass, pulse.catch] == expected
    assert [run.biomass[-1], run.catch[-1]] == expected
    assert [grid.biomass[1], grid.catch[1]] == expected


@pytest.mark.parametrize("kernel", KERNELS.values())
def test_a_threshold_leaves_the_critical_speed_alone(kernel):
    model = patch(kernel, harvest=Threshold(0.01))
    fastest = critical_speed(model)
    assert fastest == critical_speed(patch(kernel)) and critical_harvest(model) == 1
    assert math.isnan(critical_harvest(model.replace(speed=1.01 * fastest)))
    near = model.replace(speed=0.9 * fastest)
    expected = oracle.biomass(
        near.kernel.density, lambda n: near.growth(np.minimum(n, 0.01)), 1, near.speed, 1000, 1
    )
    assert equilibrium(near).biomass == approx(expected, rel=1e-3)


def test_a_threshold_of_zero_is_a_proportional_harvest():
    model = patch(speed=0.3, harvest=Threshold(0, 0.3))
    assert equilibrium(model).biomass == approx(37.64664359, rel=1e-6)
    assert critical_harvest(model) == approx(0.7893747229, rel=1e-8)
    assert sweep(model.replace(proportion=1), level=[0, 1]).biomass.astype(bool).tolist() == [False, True]
