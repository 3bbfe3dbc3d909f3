"""From the barrier's last iterate to an exact optimum, by Mehrotra and Ye's projection onto the optimal face.

A variable that is smaller than its dual is taken to be at its bound, and put there. The others move as little as
possible to meet the rows again, and the prices as little as possible to leave those others no reduced cost.
"""

import numpy as np
from scipy import sparse

from ...model.arrays import Flags, Floats, largest
from .newton import NewtonSystem
from .standard_form import StandardForm

_PASSES, _REGULARIZATION = 8, 1e-10
_EXACT = 1e-13


class Face:
    """``empty`` and ``full`` flag the x at their bounds, and ``unbuilt`` the z at 0. ``flow`` is a typical one."""

    def __init__(
        self, form: StandardForm, system: NewtonSystem, flow: float, x: Floats, z: Floats, at_bounds: list[Flags]
    ) -> None:
        self._form, self._system, self._flow, bounded = form, system, flow, len(form.room)
        empty, full, self._unbuilt = at_bounds
        self._z = np.where(self._unbuilt, 0.0, z)
        top = form.top(self._z)
        empty = np.append(empty[:bounded] | (top <= 0), empty[bounded:])
        self._full = full & ~empty[:bounded]
        self._x = np.where(empty, 0.0, x)
        margin = np.append(
            np.where(self._full, 0.0, np.minimum(self._x[:bounded], top - x[:bounded])), self._x[bounded:]
        )
        self._theta = np.clip(margin / flow, 0.0, 1.0)
        self._following: sparse.csr_array = form.rates.multiply(self._full[:, None]).tocsr()
        stiffness = np.where(self._unbuilt, 1e40, 1 / np.clip(z / flow, 1e-12, 1.0))
        system.factor(self._theta, self._full.astype(np.float64), stiffness, 0.0, _REGULARIZATION)

    def flows(self) -> tuple[Floats, Floats, float]:
        """x, z, and the most by which they miss a row."""
        form, x, z, bounded, before = self._form, np.array(self._x), self._z, len(self._full), np.inf
        for left in range(_PASSES, -1, -1):
            top = form.top(z)
            x[:bounded] = np.where(self._full, top, np.minimum(x[:bounded], top))
            missed = form.side - form.matrix @ np.maximum(x, 0, out=x) - form.border @ z
            if not left or not _EXACT * self._flow < form.error(missed) < 0.7 * before:
                break
            before = form.error(missed)
            rows, change = self._system.solve(missed, np.zeros(len(z)))
            x += self._theta * (form.matrix.T @ rows)
            z = np.where(self._unbuilt, 0.0, np.maximum(z + change, 0))
        return x, z, form.error(missed)

    def duals(self, rows: Floats) -> Floats:
        form = self._form
        for _ in range(_PASSES // 2):
            reduced = form.cost - form.matrix.T @ rows
            of_designs = form.design_cost - form.border.T @ rows + self._following.T @ reduced[: len(self._full)]
            rows = rows + self._system.solve(form.matrix @ (self._theta * reduced), of_designs)[0]
        return np.where(np.abs(rows) > 1e-15 * largest(rows), rows, 0.0)
