"""In-out stabilization, after Pessoa, Sadykov, Uchoa and Vanderbeck.

Columns are sought at ``smoothing * centre + (1 - smoothing) * duals``. If none of them improves under the true
duals, the round has mispriced, and after k mispricings the centre's weight is ``1 - (k + 1) * (1 - smoothing)``.
"""

import math
from collections.abc import Iterator

import numpy as np

from ...model.arrays import Floats
from ...model.settings import Settings

_LEAST_WEIGHT, _LEAST_STEP = 0.01, 0.05


class InOutStabilization:
    """Proposes the points at which a :class:`PathPricer` searches. The arguments are as in :class:`Settings`."""

    def __init__(self, centre: str = "best", smoothing: float = 0.5, mispricing: str = "retry") -> None:
        self._settings = Settings(stabilization=centre, smoothing=smoothing, mispricing=mispricing)
        self.reset()

    def reset(self) -> None:
        self._centre: Floats | None = np.empty(0) if self._settings.stabilization == "zero" else None
        self._best_bound = -math.inf
        self._weight = self._settings.smoothing

    def points(self, duals: Floats) -> Iterator[Floats]:
        settings, centre = self._settings, self._centre
        if settings.stabilization == "previous":
            self._centre = duals
        if settings.mispricing == "retry":
            self._weight = settings.smoothing
        while centre is not None and self._weight > _LEAST_WEIGHT:
            point = (1 - self._weight) * duals
            point[: len(centre)] += self._weight * centre  # rows that are newer than the centre had the dual 0 there
            yield point
            self._weight -= max(1 - settings.smoothing, _LEAST_STEP)  # the pricer asks again only if it mispriced
            if settings.mispricing == "fade":
                return

    def observe(self, point: Floats, bound: float, found: bool) -> None:
        if self._settings.stabilization == "best" and bound > self._best_bound:
            self._centre, self._best_bound = point, bound
