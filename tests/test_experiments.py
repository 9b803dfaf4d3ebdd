import itertools

import numpy as np
import pytest
from helpers import patch
from pytest import approx

from shiftpop import BevertonHolt, Gaussian, Laplace, Proportional, equilibrium, growth_rate, progress, sweep


def test_a_sweep_holds_the_reference_values():
    result = sweep(patch(), harvest=[0.3, 0.45, 0.9], speed=[0.3, 0.9])
    assert result.biomass[[0, 1, 2], [0, 1, 1]] == approx([37.64664359, 0.9157113045, 0], rel=1e-8)
    assert result.growth_rate[0, 0] == approx(3.323437764, rel=1e-8)


@pytest.mark.parametrize(
    "axes",
    [
        {"R0": [2, 6], "speed": [0, 0.2, 0.9], "harvest": [0, 0.4], "K": [1, 50]},
        {"mean_distance": np.array([0.1, 0.4]), "kernel": [Gaussian(1), Laplace(1)], "length": range(1, 4)},
        {"harvest": [0.1, Proportional(0.5)], "growth": [BevertonHolt(4, 1), lambda n: 5 * n / (1 + n)]},
        {"R0": [3, 4], "growth": [BevertonHolt(2, 1), BevertonHolt(2, 7)], "rate": [0.1, 0.2]},
    ],
)
def test_each_cell_is_the_model_with_those_values(axes):
    result = sweep(patch(), **axes)
    for index in np.ndindex(*map(len, axes.values())):
        model = patch().replace(**{name: axes[name][i] for name, i in zip(axes, index, strict=True)})
        pulse = equilibrium(model)
        found = result.growth_rate[index], result.biomass[index], result.catch[index]
        assert found == approx((growth_rate(model), pulse.biomass, pulse.catch), rel=1e-6)


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ({}, "at least one field"),
        ({"speed": 0.3}, "speed must be a list"),
        ({"speed": []}, "speed must have at least one value"),
        ({"harvest": [0.1, 20]}, "harvest .* got 20"),
        ({"R0": [2, "3"]}, "R0 .* got '3'"),
        ({"colour": [1]}, "no field 'colour'"),
        ({"speed": range(10**5), "length": range(1, 10**5)}, "needs .* GB"),
        ({"speed": range(10**12)}, "needs .* GB"),
    ],
)
def test_bad_sweeps(axes, message):
    with pytest.raises((TypeError, ValueError), match=message):
        sweep(patch(), **axes)


@pytest.mark.parametrize(("tick", "shown"), [(0, False), (1.5, True)])
def test_only_slow_sweeps_show_progress(monkeypatch, capsys, tick, shown):
    clock = itertools.count(step=tick)
    monkeypatch.setattr(progress, "monotonic", lambda: next(clock))
    sweep(patch(), speed=np.linspace(0, 1, 40))
    assert ("sweep: 100%" in capsys.readouterr().err) == shown
