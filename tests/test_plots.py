import pytest
from helpers import patch
from matplotlib.figure import Figure

from shiftpop import Gaussian, Laplace, equilibrium, simulate, sweep


@pytest.fixture
def ax():
    return Figure().subplots()


def test_results_draw_their_own_data_on_the_given_axes(ax):
    pulse, run, curve = equilibrium(patch()), simulate(patch(), 5), sweep(patch(), harvest=[0, 0.5])
    assert pulse.plot(ax) is run.plot(ax) is curve.plot("catch", ax=ax) is ax
    drawn = [line.get_ydata().tolist() for line in ax.lines]
    assert drawn == [pulse.density.tolist(), run.biomass.tolist(), curve.catch.tolist()]
    assert ax.get_xlabel().startswith("Harvest") and ax.get_ylabel().startswith("Catch")


def test_a_map_marks_extinction_whatever_the_order_of_values(ax):
    sweep(patch(), speed=[2, 0, 0.1], harvest=[0, 0.95]).plot(ax=ax)
    assert ax.collections[0].get_array().mask.tolist() == [[False, False, True], [True, True, True]]
    assert ax.get_legend().texts[0].get_text() == "extinct"


def test_parts_can_be_an_axis(ax):
    sweep(patch(), kernel=[Gaussian(1), Laplace(1)], speed=[0, 0.1]).plot(ax=ax)
    assert "Laplace" in ax.get_xticklabels()[1].get_text()


def test_what_cannot_be_drawn_says_why(ax):
    with pytest.raises(ValueError, match="one or two swept fields"):
        sweep(patch(), speed=[0, 1], harvest=[0, 1], R0=[2, 3]).plot(ax=ax)
    with pytest.raises(ValueError, match="biomass, catch, density, got 'fish'"):
        simulate(patch(), 2).plot("fish", ax=ax)
