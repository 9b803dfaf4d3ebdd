import numpy as np
import pytest
from helpers import KERNELS, patch
from pytest import approx

from shiftpop import (
    BevertonHolt,
    Gaussian,
    Laplace,
    Proportional,
    equilibrium,
    growth_rate,
    progress,
    sweep,
    synergy,
)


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


@pytest.mark.parametrize(("patience", "shown"), [(0, True), (600, False)])
def test_only_slow_sweeps_show_progress(monkeypatch, capsys, patience, shown):
    monkeypatch.setattr(progress, "PATIENCE", patience)
    sweep(patch(), length=np.linspace(1, 2, 50))
    assert capsys.readouterr().err.endswith("sweep: 100%\n") == shown


@pytest.mark.parametrize(
    ("null", "expected"), [("additive", 2.543292), ("multiplicative", 8.994108), ("comparative", 19.147236)]
)
def test_the_synergy_check_values(null, expected):
    found = synergy(patch(speed=0.1, harvest=0.9), speed=[0.6, 0], harvest=[0.2, 0, 0.6], null=null)
    assert found.shape == (2, 3) and found[0, 2] == pytest.approx(expected, abs=1e-5)
    assert found[1] == pytest.approx(0, abs=1e-6)


def test_synergy_names_what_it_cannot_do():
    with pytest.raises(ValueError, match="null must be one of additive"):
        synergy(patch(), [0.1], [0.1], null="sum")
    with pytest.raises(ValueError, match="dies out undisturbed"):
        synergy(patch(R0=1.1), [0.1], [0.1], null="multiplicative")


@pytest.mark.parametrize("kernel", KERNELS.values())
@pytest.mark.parametrize("d", [0.051, 0.2, 3])
def test_a_stacked_sweep_agrees_with_single_solves(kernel, d):
    model = patch(kernel, d, R0=30)
    speeds = np.array([0, 0.7, 1.9, 2.4, 5]) * d
    brink = 1 - 1.0001 / growth_rate(model.replace(speed=speeds[1]))
    harvests = [0, 0.5, brink, 1]
    grid = sweep(model, harvest=harvests, speed=speeds)
    for (i, j), biomass in np.ndenumerate(grid.biomass):
        cell = model.replace(harvest=harvests[i], speed=speeds[j])
        assert grid.growth_rate[i, j] == pytest.approx(growth_rate(cell), rel=1e-8)
        assert biomass == pytest.approx(equilibrium(cell).biomass, rel=1e-6, abs=1e-8)
