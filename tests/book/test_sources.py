"""What every notebook must have before it is built."""

import subprocess

import nbformat
import pytest
import repository
from helpers import ROOT

CHAPTERS = sorted((ROOT / "book").glob("[0-9]*.ipynb"))


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_has_its_parts(path):
    cells = nbformat.read(path, 4).cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    assert any("Explorer(" in cell.source for cell in code) and "assert " in cells[-1].source
    solutions = [cell for cell in cells if cell.source == "#### Solution"]
    assert len(solutions) >= 3
    assert all(cell.metadata["jp-MarkdownHeadingCollapsed"] for cell in [*solutions, cells[-2]])
    for cell in code:
        if cell.source.endswith(";"):  # a figure
            assert cell.metadata.mystnb.image.alt and cell.metadata.mystnb.figure.caption


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for name in ("SHIFTPOP_REPOSITORY", "GITHUB_REPOSITORY"):
        monkeypatch.delenv(name, raising=False)
    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    return tmp_path


@pytest.mark.parametrize(
    ("remote", "address"),
    [
        ("git@github.com:owner/book.git", "https://github.com/owner/book"),
        ("https://user:secret@github.com/owner/a.book/", "https://github.com/owner/a.book"),
        ("https://example.org/github.com/owner/book", None),
        ("../elsewhere", None),
    ],
)
def test_the_address_comes_from_a_github_remote(clone, remote, address):
    assert repository.address(clone) is None
    subprocess.run(["git", "remote", "add", "origin", remote], cwd=clone, check=True)
    assert repository.address(clone) == address


def test_the_address_comes_from_the_environment(clone, monkeypatch):
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/book")
    assert repository.address(clone) == "https://github.com/owner/book"
    monkeypatch.setenv("SHIFTPOP_REPOSITORY", "nonsense")
    with pytest.raises(ValueError, match="SHIFTPOP_REPOSITORY must be OWNER/NAME"):
        repository.address(clone)
