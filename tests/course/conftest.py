import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook


def graded(make, name, source, **flags):
    return make(source, metadata={"nbgrader": {"grade_id": name, "schema_version": 3, **flags}})


@pytest.fixture(scope="module")
def master(tmp_path_factory):
    """An instructor's own master: `quadruple` depends on `double`, and `negate` stands alone."""
    cells = [new_markdown_cell("# Arithmetic"), graded(new_code_cell, "setup", "TWO = 2", locked=True)]
    for name, body, seen, hidden, points in [
        ("double", "TWO * x", 2, 14, 1),
        ("negate", "-x", -1, -7, 2),
        ("quadruple", "double(double(x))", 4, 28, 4),
    ]:
        answer = f"def {name}(x):\n    ### BEGIN SOLUTION\n    return {body}\n    ### END SOLUTION"
        check = (
            f"assert {name}(1) == {seen}, 'Try it on 1.'\n"
            f"### BEGIN HIDDEN TESTS\nassert {name}(7) == {hidden}\n### END HIDDEN TESTS"
        )
        cells += [
            new_markdown_cell(f"Write `{name}`."),
            graded(new_code_cell, f"{name}-answer", answer, solution=True),
            graded(new_code_cell, name, check, grade=True, locked=True, points=points),
        ]
    cells.append(
        graded(new_markdown_cell, "essay", "The guide is SECRET.", grade=True, solution=True, points=3)
    )
    path = tmp_path_factory.mktemp("course") / "arithmetic.ipynb"
    nbformat.write(new_notebook(cells=cells), path)
    return path
