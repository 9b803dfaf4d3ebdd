"""Tools for assignments: student copies, self-checks and grading."""

from typing import Any


def evaluate(answer: Any, **values: float) -> Any:
    """A sympy answer as a float, or a matrix as an array, so that a check accepts any equivalent form.

    Symbols are matched by name. An equation stands for its right side, and a list of one for its only item.

    >>> import sympy as sp
    >>> x = sp.Symbol("x")
    >>> evaluate(sp.solve(2 * x - sp.Symbol("R_0"), x), R0=5)
    2.5
    """
    import numpy as np
    import sympy as sp

    if isinstance(answer, list | tuple | set) and len(answer) == 1:
        (answer,) = answer
    if isinstance(answer, sp.Equality):
        answer = answer.rhs
    assert isinstance(answer, sp.Expr | sp.MatrixBase | int | float), (
        "The answer should be one sympy expression."
    )
    formula = sp.sympify(answer).doit()
    assert not formula.has(sp.Order), "The answer still holds an O(...): use .removeO()."
    names = {symbol: str(symbol).replace("_", "") for symbol in formula.free_symbols}
    extra = sorted(set(names.values()) - set(values))
    assert not extra, (
        f"The answer should depend on {', '.join(values)} only, but it holds {', '.join(extra)}."
    )
    found = np.array(
        formula.subs({symbol: values[name] for symbol, name in names.items()}).n(), dtype=complex
    )
    assert np.abs(found.imag).max() < 1e-9, "The answer is complex: have you taken the right root?"
    return found.real if found.ndim else float(found.real)
