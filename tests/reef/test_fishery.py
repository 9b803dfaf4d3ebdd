import numpy as np
import pytest
from helpers import outside, reference
from pytest import approx

from shiftpop import reef
from shiftpop.reef import fishery

EFFORTS = np.arange(51) / 100


def papers_series():
    return np.loadtxt(outside("published/reef_anomaly.csv"), delimiter=",", skiprows=1, usecols=2)


@pytest.mark.parametrize(("series", "tolerance"), [(papers_series, 1e-8), (reef.projection, 5e-3)])
def test_the_reference_rows(series, tolerance):
    series = series()
    for row in reference("reef.csv"):
        found = reef.run(series, row["response"], row["effort"], row["closed"], row["fidelity"], row["rule"])
        assert [found.mean_biomass, found.mean_catch] == approx([row["biomass"], row["catch"]], rel=tolerance)


def test_the_fit_follows_the_series():
    assert reef.projection().anomaly == approx(papers_series(), abs=0.015)


@pytest.mark.parametrize("series", [papers_series, reef.projection])
def test_the_numbers_that_the_paper_states(series):
    closures = np.array([[0], [0.5]])
    runs = {name: reef.run(series(), name, EFFORTS, closures, rule="published") for name in reef.RESPONSES}
    B, C = ({name: getattr(r, field) for name, r in runs.items()} for field in ("mean_biomass", "mean_catch"))
    assert [C[name][0].argmax() for name in ("baseline", "r3")] == [16, 15]
    assert [B["baseline"][0, 16], C["baseline"][0, 16]] == approx([51.35, 7.59], abs=0.005)
    assert sorted(C, key=lambda name: -C[name][0].max()) == ["baseline", "r2", "K2", "r1", "K1", "r3"]
    relative = {name: biomass / B["baseline"] for name, biomass in B.items()}
    assert [runs[name].biomass[0, 0, -1] / 101.3 for name in ("K2", "K1")] == approx([0.97, 0.90], abs=0.005)
    # The paper does not say which high effort gives 0.95 and 0.35. Both hold at 0.37, and r3 falls further.
    assert [relative["r2"][0, 37], relative["r3"][0, 37]] == approx([0.95, 0.35], abs=0.006)
    assert relative["r3"][0, 50] < 0.3
    assert all(values[1].min() >= 0.9 and values[1].max() <= 1 + 1e-9 for values in relative.values())


@pytest.mark.parametrize("seed", range(20))
def test_conserving_dispersal_neither_makes_nor_loses_fish(seed):
    rng = np.random.default_rng(seed)
    effort, closed, fidelity = rng.uniform(0, 1, (3, 50))
    found = reef.run(rng.normal(size=30), reef.Response(r=0), effort, closed, fidelity)
    assert found.biomass + found.catch.cumsum(axis=-1) == approx(10, rel=1e-12)


def test_the_published_rule_fails_the_same_balance():
    found = reef.run(np.zeros(30), reef.Response(r=0), 0.3, 0.3, rule="published")
    assert found.biomass[-1] + found.catch.sum() > 11


@pytest.mark.parametrize("rule", fishery.RULES)
def test_closures_of_none_and_all(rule):
    found = reef.run(np.zeros(400), "baseline", 0.1, [0, 1], rule=rule)
    F = 1 - np.exp(-0.1)
    settled = 101.3 * (1 - F / 0.3) if rule == "published" else 101.3 * (1 - F / (1 - F) / 0.3) / (1 - F)
    assert found.mean_biomass == approx([settled, 101.3]) and found.mean_catch == approx([F * settled, 0])


@pytest.mark.parametrize("rule", fishery.RULES)
@pytest.mark.parametrize("response", reef.RESPONSES)
def test_no_anomaly_gives_a_negative_density_or_nan(rule, response):
    rng = np.random.default_rng(1)
    for size in (5, 30, 1e4, 1e300):
        series = np.append(np.zeros(300), size * rng.uniform(-1, 1, 60))
        found = reef.run(series, response, [[0], [0.3], [50]], [0, 0.3, 1], rule=rule)
        assert found.biomass.min() >= 0 and found.biomass.max() < 101.31 and found.catch.min() >= 0


def test_a_grid_is_the_same_as_single_runs():
    grid = reef.run(reef.projection(), "K1", EFFORTS, np.array([[0.1], [0.3]]), np.array([[[0.0]], [[0.8]]]))
    assert grid.biomass.shape == (2, 2, 51, 69)
    assert grid.catch[1, 0, 20] == approx(reef.run(reef.projection(), "K1", 0.2, 0.1, 0.8).catch)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"series": np.zeros(19)}, "at least 20 years, but this one has 19"),
        ({"series": [0, np.nan]}, "nan in year 1"),
        ({"series": "sst.csv"}, "series must be a Series"),
        ({"closed": 30}, "closed must be a number from 0 to 1, got 30 .for 30%, write 0.3"),
        ({"effort": [0.1, -1]}, "effort must be .* at least 0, got -1"),
        ({"effort": [0.1, 0.2], "closed": [0, 0.1, 0.2]}, "must broadcast"),
        ({"effort": np.zeros((5000, 1)), "closed": np.zeros(5000)}, "GB of memory"),
        ({"response": "r4"}, "response must be one of"),
        ({"response": reef.Response(K=lambda a: 1 - a)}, "K must be a finite number greater than 0"),
        ({"rule": "paper"}, "rule must be one of"),
    ],
)
def test_bad_runs(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        _ = reef.run(**{"series": reef.projection()} | options).mean_biomass
