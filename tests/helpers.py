"""Reference tables and other things that several test files use."""

import csv
from pathlib import Path

import pytest

from shiftpop import BevertonHolt, Gaussian, Laplace, Model, Sinusoidal

ROOT = Path(__file__).resolve().parent.parent
KERNELS = {"gaussian": Gaussian, "laplace": Laplace, "sinusoidal": Sinusoidal}


def reference(name):
    def value(text):
        try:
            return float(text)
        except ValueError:
            return {"True": True, "False": False}.get(text, text)

    with open(ROOT / "tests" / "reference" / name) as file:
        return [{key: value(text) for key, text in row.items()} for row in csv.DictReader(file)]


def outside(name):
    """A file that the project may not ship. Tests that need one skip without it."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"needs {name}, which is not distributed with the project")
    return path


def patch(kernel=Gaussian, d=0.5, R0=10, K=100, length=1, **fields):
    return Model(kernel(d), BevertonHolt(R0, K), length, **fields)


def from_row(row):
    fields = {name: row[name] for name in ("R0", "K", "length", "speed", "harvest") if name in row}
    return patch(KERNELS[row["kernel"]], row["mean_distance"], **fields)
