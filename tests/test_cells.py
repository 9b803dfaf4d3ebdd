import numpy as np
import pytest
from helpers import KERNELS, patch
from pytest import approx

from shiftpop import Cells, Gaussian, growth_rate


@pytest.mark.parametrize("kernel", KERNELS.values())
def test_cells_converge_on_the_solver(kernel):
    model = patch(kernel, speed=0.3)
    rho = np.linalg.eigvals(Cells(1, 200).dispersal(model.kernel, 0.3)).real.max()
    assert 10 * rho == approx(growth_rate(model), rel=2e-5)


def test_coarse_cells_create_no_fish():
    assert Cells(10, 10).dispersal(Gaussian(0.08)).sum(axis=0) == approx(1, abs=1e-6)


def test_fish_that_stay_fall_back_through_the_patch():
    assert Cells(4, 4).stay(1.25) @ [1, 0, 0, 8] == approx([0, 2, 6, 0])
    assert Cells(4, 4).stay(0) == approx(np.eye(4))
