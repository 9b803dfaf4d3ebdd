"""Parts of the model, and what they say to bad input."""

import dataclasses
import math

import numpy as np
import pytest
import sympy
from helpers import KERNELS, patch
from pytest import approx
from scipy import stats
from scipy.integrate import quad

from shiftpop import CustomKernel, Gaussian, Proportional, growth_rate


@pytest.mark.parametrize("shape", KERNELS.values())
def test_kernels_have_the_stated_moments(shape):
    k = shape(1.7)

    def moment(power, top=90):
        return 2 * quad(lambda x: x**power * k.density(x), 0, top, points=[min(top, 1.7 * 2.7519384)])[0]

    assert [moment(0), moment(1), moment(2)] == approx([1, 1.7, k.sigma**2])
    assert k.cdf(2) - k.cdf(-2) == approx(moment(0, top=2))
    assert stats.kstest(k.sample(5000, seed=0), k.cdf).pvalue > 0.01


@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
@pytest.mark.parametrize("shape", [stats.gamma(0.7), stats.t(3), stats.uniform(0.3, 1.1), stats.lognorm(1)])
def test_own_kernels_are_measured_in_any_unit(shape, unit):
    k = CustomKernel(lambda x: shape.pdf(x / unit) / unit)
    assert k.mean_distance == approx(unit * shape.expect(abs), rel=1e-6)
    assert k.cdf(0.9 * unit) == approx(shape.cdf(0.9), abs=1e-7)


def test_a_cauchy_kernel_has_no_mean_distance():
    assert CustomKernel(stats.cauchy.pdf).mean_distance == math.inf


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"length": 0}, "length must be a finite number greater than 0, got 0"),
        ({"length": math.inf}, "length .* got inf"),
        ({"speed": -1}, "speed must be a finite number of at least 0, got -1"),
        ({"speed": math.nan}, "speed .* got nan"),
        ({"speed": "0.3"}, "speed .* got '0.3'"),
        ({"speed": [0.1, 0.2]}, r"speed .* got \[0.1, 0.2\]"),
        ({"speed": sympy.Symbol("c")}, "speed .* got c"),
        ({"harvest": 20}, r"harvest rate must be a number from 0 to 1, got 20 \(for 20%, write 0.2\)"),
        ({"harvest": None}, "harvest .* got None"),
        ({"R0": 0.9}, "R0 must be a finite number of at least 1, got 0.9"),
        ({"K": True}, "K .* got True"),
        ({"mean_distance": -2}, "mean_distance .* greater than 0, got -2"),
        ({"kernel": Gaussian}, r"kernel must be .* Gaussian\(mean_distance=0.5\)"),
        ({"growth": 5}, "growth must be .* got 5"),
        ({"sped": 1}, "no field 'sped'; it has kernel, growth, length, speed"),
        ({"kernel": lambda x: np.exp(-np.abs(x))}, "integrate to 1, got 2"),
        ({"kernel": np.sin}, "0 or more everywhere"),
        ({"growth": lambda n: n + 1}, r"f\(0\) = 0"),
        ({"growth": lambda n: 2 * n}, "grows for ever"),
        ({"growth": lambda n: n / 2}, "can only shrink"),
        ({"growth": np.sqrt}, "finite slope"),
        ({"growth": lambda n: 4.5 * n * (1 - n)}, "0 or more at every density"),
    ],
)
def test_bad_values_are_named(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        patch().replace(**change)


def test_numbers_of_any_kind_are_taken():
    assert patch(speed=sympy.Rational(1, 4), harvest=np.float32(0.5), length=np.array(2)) == patch(
        speed=0.25, harvest=0.5, length=2
    )


def test_models_are_frozen_and_replace_copies():
    model = patch()
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.speed = 1
    assert model.replace(harvest=0.2, R0=3) == patch(R0=3, harvest=Proportional(0.2))
    assert model == patch() and "Gaussian(mean_distance=0.5)" in repr(model)


def test_solvers_want_a_model():
    with pytest.raises(TypeError, match="must be a Model"):
        growth_rate(Gaussian(1))
