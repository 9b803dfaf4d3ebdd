import csv

import numpy as np
import pytest
from helpers import outside
from pytest import approx

from shiftpop import published

TABLES = {
    "no_reserves": {},
    "small_removed": {"reserves": (16, 33)},
    "large_reallocated": {"reserves": (200, 400), "reallocate": True},
    "threshold": {},
}


@pytest.mark.parametrize("name", TABLES)
def test_every_published_mean_and_deviation(name):
    with outside(f"published/lattice_{name}.csv").open() as file:
        rows = list(csv.DictReader(file))
    keyword, column = ("threshold", "thresh") if name == "threshold" else ("harvest", "harvest")
    table = np.array(
        [[row[key].replace("NA", "0") for key in ("speed", column, "Equil.pop", "Equil.sd")] for row in rows],
        float,
    )
    (speeds, i), (levels, j) = (np.unique(table[:, k], return_inverse=True) for k in (0, 1))
    found = published.lattice(speeds, **{keyword: levels}, **TABLES[name])
    expected = approx(table[:, 2:], abs=1e-6 * table[:, 2].max())
    assert np.column_stack([found.mean[i, j], found.sd[i, j]]) == expected


def test_the_rockfish_lattice_matches_the_recipe_stepped_plainly():
    cell = np.arange(502)
    spread = np.exp(-np.abs(cell[:, None] - cell[:101]) * 0.01 / 0.073) / (2 * 0.073) * 0.01
    n, record = 50.0 * (cell == 55), []
    for t in range(-4000, 8000):
        caught = n * 0.3 * (t >= -2000) * ((cell + 4 * max(t, 0)) % 9 >= 2)
        larvae = spread @ (n - caught)[4 * (t >= 0) :][:101]
        n = 2.86 * larvae / (1 + 1.86 * larvae)
        record.append((n.sum(), caught.sum()))
    abundance, catch = np.transpose(record[-2000:])
    found = published.lattice([0.05], [0.3], reserves=(2, 7), mean_distance=0.073, R0=2.86, K=1)
    expected = [abundance.mean(), abundance.std(ddof=1), catch.mean()]
    assert [found.mean.item(), found.sd.item(), found.catch.item()] == approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either harvest"),
        ({"harvest": [20]}, "write 0.2"),
        ({"harvest": [0.1], "reallocate": True}, "needs reserves"),
        ({"harvest": [0.1], "reserves": (0.2, 0.4)}, "width must be a whole number"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        published.lattice([0.1], **options)
