"""Integration on panels: a line is cut into pieces, and each piece gets its own Gauss points."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre

from .checks import AccuracyError, Array


@cache
def gauss(order: int) -> tuple[Array, Array]:
    """Gauss-Legendre points and weights on [-1, 1]."""
    return legendre.leggauss(order)


@cache
def lagrange(order: int) -> Array:
    """Column j holds the Legendre series of the polynomial that is 1 at Gauss point j and 0 at the rest."""
    return np.linalg.inv(legendre.legvander(gauss(order)[0], order - 1))


@cache
def regrid(old: int, new: int) -> Array:
    """The matrix that interpolates from a panel's `old` Gauss points to its `new` ones."""
    return legendre.legvander(gauss(new)[0], old - 1) @ lagrange(old)


def rule(low: Array, high: Array, order: int) -> tuple[Array, Array]:
    """Gauss points and weights for each interval [low, high], along a new last axis."""
    points, weights = gauss(order)
    half = (high - low)[..., None] / 2
    return low[..., None] + half * (1 + points), half * weights


def subdivide(edges: Array, parts: Array | int) -> Array:
    """Cut each panel into equal parts.

    >>> subdivide(np.array([0.0, 1.0, 3.0]), 2)
    array([0. , 0.5, 1. , 2. , 3. ])
    """
    marks = np.concatenate([[0], np.cumsum(np.broadcast_to(parts, len(edges) - 1))])
    return np.interp(np.arange(marks[-1] + 1), marks, edges)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Panels between `edges`, with `order` Gauss points in each. Rows of edges make a stack of meshes."""

    edges: Array
    order: int

    @cached_property
    def x(self) -> Array:
        return self._rule[0].reshape(*self.edges.shape[:-1], -1)

    @cached_property
    def weights(self) -> Array:
        """`values @ weights` is the integral."""
        return self._rule[1].reshape(*self.edges.shape[:-1], -1)

    @cached_property
    def _rule(self) -> tuple[Array, Array]:
        return rule(self.edges[..., :-1], self.edges[..., 1:], self.order)


def basis(low: Array, high: Array, y: Array, weights: Array, order: int) -> Array:
    """For each panel [low, high], sum each Gauss point's polynomial over the points `y`, with `weights`."""
    local = 2 * (y - low[:, None]) / (high - low)[:, None] - 1
    return np.einsum("pq,pqj->pj", weights, legendre.legvander(local, order - 1)) @ lagrange(order)


def resolve(function: Callable[[Array], Array], edges: Array, tolerance: float, what: str) -> Array:
    """Halve panels until a polynomial fits `function` on each; panels crowd round any jump or kink.

    `tolerance` is the error allowed in one panel's integral.
    """
    # The test points reach both ends of a panel, where a jump could hide from Gauss points.
    points = np.cos(np.linspace(0, np.pi, 9)) * (1 - 1e-11)
    highest_terms = np.linalg.inv(chebyshev.chebvander(points, 8))[-2:]
    low, high = edges[:-1], edges[1:]
    while 0 < len(low) < 100_000:
        middle, half = (low + high) / 2, (high - low) / 2
        misfit = np.abs(function(middle[:, None] + half[:, None] * points) @ highest_terms.T).sum(axis=1)
        rough = (misfit * half > tolerance) & (half > 1e-14 * np.abs(middle)) & (half > 1e-200)
        edges = np.concatenate([edges, middle[rough]])
        low, high = np.append(low[rough], middle[rough]), np.append(middle[rough], high[rough])
    if len(low):
        raise AccuracyError(
            f"{what} is too rough to integrate: it must be smooth but for a few jumps or kinks"
        )
    return np.unique(edges)
