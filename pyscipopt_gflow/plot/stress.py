"""A layout for meshes and large networks, in which distances on the page follow distances in the graph.

It is stress majorization, after Gansner, Koren and North, "Graph Drawing by Stress Majorization".
"""

import numpy as np

from ..model.arrays import Floats
from .sketch import Sketch

_ROUNDS = 200


def by_stress(sketch: Sketch) -> dict[int, Floats]:
    """Each spot's point. Neighbours are about one unit apart."""
    from scipy.sparse.csgraph import shortest_path

    index = {spot: at for at, spot in enumerate(sketch.spots)}
    joined = np.zeros((len(index), len(index)))
    for stroke in sketch.strokes:
        joined[index[stroke.tail], index[stroke.head]] = 1
    degree = (joined + joined.T > 0).sum(axis=0)
    # The many neighbours of a hub need a wider circle.
    distance = shortest_path(joined * np.maximum(np.maximum.outer(degree, degree) / 6, 1) ** 0.5, directed=False)
    apart = np.isinf(distance)
    distance[apart] = max(0.4 * distance[~apart].max(), len(index) ** 0.5 / 2, 2)
    centred = distance**2 - (distance**2).mean(axis=0)
    values, vectors = np.linalg.eigh(-(centred - centred.mean(axis=1, keepdims=True)) / 2)
    points = vectors[:, [-1, -2]] * np.maximum(values[[-1, -2]], 0) ** 0.5
    points += np.random.default_rng(0).normal(0, 0.05, points.shape)
    weight = np.where(distance > 0, 1 / np.maximum(distance, 1e-9) ** 2, 0)
    inverse = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight, hermitian=True)
    for _ in range(_ROUNDS):
        pull = weight * distance / np.maximum(np.hypot(*(np.subtract.outer(axis, axis) for axis in points.T)), 1e-9)
        points = inverse @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
    return dict(zip(index, points @ np.linalg.svd(points - points.mean(axis=0), False)[2].T, strict=True))
