"""Moving a field from the grid of one snapshot to a common one."""

import itertools

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

STENCIL = 4


def along_ray(radii: Floats, values: Floats, wanted: Floats) -> Floats:
    """`values` at the radii `wanted`; NaN where the ray does not reach.

    Inside a hole the areal radius passes through a minimum, and only the part outside that throat counts.
    """
    (falling,) = np.nonzero(np.diff(radii) <= 0)
    start = falling[-1] + 1 if falling.size else 0
    radii, values = radii[start:], values[start:]
    result = np.full(wanted.shape, np.nan)
    if radii.size >= STENCIL:
        within = (radii[0] <= wanted) & (wanted <= radii[-1])
        result[within] = _cubic(radii, values, wanted[within])
        # The first cell of a ray from the origin is wider than its distance from it.
        if start == 0 and radii[1] > 2 * radii[0]:
            inner = (wanted >= 0) & (wanted < radii[0])
            result[inner] = values[0] * (wanted[inner] / radii[0]) ** _central_power(radii, values)
    return result


def _cubic(radii: Floats, values: Floats, wanted: Floats) -> Floats:
    after = np.clip(np.searchsorted(radii, wanted), 1, radii.size - 1)
    near = np.clip(after - STENCIL // 2, 0, radii.size - STENCIL) + np.arange(STENCIL)[:, None]
    x, y = radii[near], values[near]
    cubic = sum(
        y[i] * np.prod([(wanted - x[j]) / (x[i] - x[j]) for j in range(STENCIL) if j != i], axis=0)
        for i in range(STENCIL)
    )
    # Beside a shock a cubic overshoots, and can make a density negative. A smooth peak may rise above its cells.
    bends = np.diff(np.diff(y, axis=0) / np.diff(x, axis=0), axis=0)
    ends = values[after - 1], values[after]
    is_smooth = (bends[0] * bends[1] > 0) & (cubic * ends[0] > 0)
    return np.where(is_smooth, cubic, np.clip(cubic, np.minimum(*ends), np.maximum(*ends)))


def _central_power(radii: Floats, values: Floats) -> int:
    """A regular field starts like r⁰, r¹ or r²; its first two cells tell which."""
    if not values[0] * values[1] > 0:
        return 0
    return int(np.clip(np.round(np.log(values[1] / values[0]) / np.log(radii[1] / radii[0])), 0, 2))


def across_rays(theta: np.ndarray, values: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """`values`, whose first index is on the rays `theta`, at other `angles`: by the cubic through the nearest four."""
    if theta.size == angles.size:
        return values
    nodes = np.clip(np.searchsorted(theta, angles) - 2, 0, theta.size - 4)[:, None] + np.arange(4)
    weights = np.ones(nodes.shape)
    for own, other in itertools.permutations(range(4), 2):
        weights[:, own] *= (angles - theta[nodes[:, other]]) / (theta[nodes[:, own]] - theta[nodes[:, other]])
    return np.asarray(np.einsum("an,an...->a...", weights, values[nodes]))
