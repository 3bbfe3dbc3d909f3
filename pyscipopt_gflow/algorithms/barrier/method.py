"""Mehrotra's predictor-corrector method, with Gondzio's centrality correctors.

Its work for an iteration is linear in the horizon, and it takes some dozens however many designs there are. The
simplex's pivots grow in both number and cost.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Flags, Floats, largest, median, sums
from ..lp.program import Program
from ..threads import Threads
from .face import Face
from .newton import NewtonSystem
from .standard_form import StandardForm

_START_FLOW, _START_PRICE = 100, 10
"""Times the typical ones."""
_FLOW_DAMPING, _PRICE_DAMPING, _LEAST_DAMPING = 1e-10, 1e-10, 1e-14
"""Proximal terms, which keep the linear system regular."""
_SLACKENING = 1e-11
"""Bounds give way by this many typical flows. A flow that can only be 0 would otherwise drive prices to infinity."""
_CORRECTORS, _REFINEMENTS = 2, 3
_ACCURACY, _RESIDUAL = 3e-10, 1e-8
_EXACT, _CAUTIONS = 1e-11, (1.0, 1e-3, 1e-6)
"""A variable is put on its bound if it is below its dual times a caution, both as shares of the typical."""
_PATIENCE, _MOST_ITERATIONS = 4, 250


class _Direction(NamedTuple):
    primal: Floats
    dual: Floats
    rows: Floats
    primal_step: float
    dual_step: float


class Barrier:
    """``flow`` is the size of a typical one. Raises :class:`TooDense` if the factor would have over ``most`` entries.

    The primal vector holds x, the room left above x, and z of the :class:`StandardForm`, and the dual one their duals.
    ``status`` is ``running``, and in the end ``optimal``, ``stalled``, or ``diverged`` if no solution seems to exist.
    """

    def __init__(self, program: Program, designs: Flags, flow: float, most: int, threads: Threads) -> None:
        form = self._form = StandardForm(program, designs, flow)
        self.system = NewtonSystem(form, most, threads)
        columns, bounded, count = len(form.cost), len(form.room), len(form.design_cost)
        self._x, self._w, self._z = slice(columns), slice(columns, columns + bounded), slice(columns + bounded, None)
        self._squares = self._form.rates.power(2).T
        self._flow, self._give = flow, _SLACKENING * flow
        self._side = form.side + form.matrix @ np.full(columns, self._give)
        self._room = form.room + 2 * self._give
        spread = np.abs(form.design_cost) / np.maximum(sums(form.design, np.abs(form.rate), count)[:count], 1)
        self._price = max(np.abs(form.cost).sum() / max(columns, 1), median(spread) if count else 0.0) or 1.0
        self.iterations, self.status = 0, "running"
        self._exact: list[Floats] | None = None
        self._start()
        self._measure()
        self._best, self._idle = (np.inf, self._primal, self._dual, self._rows), 0

    def _start(self) -> None:
        form = self._form
        large = float(np.clip(largest(form.side), _START_FLOW * self._flow, 1e6 * self._flow))
        x, z = np.full(len(form.cost), large), np.full(len(form.design_cost), 2 * large)
        top = self._room + self._form.rates @ z
        x[: len(top)] = np.clip(top / 2, large / 100, large)
        self._primal = np.concatenate([x, np.maximum(top - x[: len(top)], x[: len(top)]), z])
        self._dual = large * _START_PRICE * self._price / self._primal
        self._dual[self._x] += np.maximum(form.cost, 0)
        self._dual[self._z] += np.maximum(form.design_cost, 0)
        self._rows = np.zeros(len(form.side))

    def _measure(self) -> None:
        form, rows, bounded = self._form, self._rows, len(self._room)
        x, z, of_room = self._primal[self._x], self._primal[self._z], self._dual[self._w]
        self._of_rows = self._side - form.matrix @ x - form.border @ z
        self._of_room = self._room + self._form.rates @ z - x[:bounded] - self._primal[self._w]
        self._of_cost = form.cost - form.matrix.T @ rows - self._dual[self._x]
        self._of_cost[:bounded] += of_room
        self._of_designs = form.design_cost - form.border.T @ rows - self._form.rates.T @ of_room - self._dual[self._z]
        variable = float(form.cost @ x + form.design_cost @ z)
        self.objective = variable + form.constant
        self.estimate = float(self._side @ rows - self._room @ of_room) + form.constant
        self.estimate -= float(np.abs(self._of_cost) @ x + np.abs(self._of_designs) @ z)
        """The dual objective, less what its error is worth here. It is a lower bound once ``dual_error`` is small."""
        self._products = float(self._primal @ self._dual)
        self._size = abs(self.objective) + 1e-3 * (abs(variable) + self._flow * self._price)
        self.gap = self._products / self._size
        self.primal_error = max(form.error(self._of_rows), form.error(self._of_room, form.room)) / self._flow
        of_designs = self._of_designs / (np.abs(form.design_cost) + self._price)
        self.dual_error = max(largest(self._of_cost) / self._price, largest(of_designs))

    def step(self) -> None:
        with np.errstate(all="ignore"):
            self._move(self._combined_direction())
            self._measure()
        self.iterations += 1
        error = max(self.gap / _ACCURACY, self.primal_error / _RESIDUAL, self.dual_error / _RESIDUAL)
        self._idle = 0 if error < 0.95 * self._best[0] else self._idle + 1
        if error < self._best[0]:
            self._best = error, self._primal, self._dual, self._rows
        if error <= 1:
            self.status = "optimal"
        elif np.inf > self.estimate - self.objective > 1e4 * (abs(self.objective) + self._flow * self._price):
            self.status = "diverged"
        elif (
            not np.isfinite(error + self.objective)
            or self.gap < 0.01 * _ACCURACY
            or (self._idle > _PATIENCE and self.gap < 1e-6)
            or self.iterations >= _MOST_ITERATIONS
        ):
            self.status = "stalled"
            _, self._primal, self._dual, self._rows = self._best
            self._measure()

    def _combined_direction(self) -> _Direction:
        self._factor()
        primal, dual, mean = self._primal, self._dual, self._products / len(self._primal)
        bold = self._direction(-dual)
        reached = (primal + bold.primal_step * bold.primal) @ (dual + bold.dual_step * bold.dual) / self._products
        goal = mean * min(max(reached**3, 1e-3), 0.9)
        pull = (goal - bold.primal * bold.dual) / primal - dual
        del bold
        best = self._direction(pull)
        for _ in range(_CORRECTORS):
            if min(best.primal_step, best.dual_step) > 0.9:
                break
            products = primal + min(1.5 * best.primal_step + 0.1, 1) * best.primal
            products *= dual + min(1.5 * best.dual_step + 0.1, 1) * best.dual
            pull += np.maximum(np.clip(products, goal / 10, 10 * goal) - products, -10 * goal) / primal
            other = self._direction(pull)
            if not other.primal_step + other.dual_step >= 1.01 * (best.primal_step + best.dual_step):
                break
            best = other
        return self._refined(best)

    def _factor(self) -> None:
        damping, bounded = _FLOW_DAMPING * self._price / self._flow, len(self._room)
        weight = self._weight = self._dual / self._primal
        below = weight[self._x] + damping
        theta = below.copy()
        theta[:bounded] += weight[self._w]
        self._theta = np.reciprocal(theta, out=theta)
        self._share = theta[:bounded] * weight[self._w]
        self._rest = theta[:bounded] * below[:bounded]  # 1 - share, to the last digit
        stiffness = self._squares @ (self._share * below[:bounded]) + weight[self._z] + damping
        unit = self._flow / self._price
        self.system.factor(theta, self._share, stiffness, _PRICE_DAMPING * unit, _LEAST_DAMPING * unit)

    def _direction(self, pull: Floats) -> _Direction:
        """Newton's, where the duals would change by ``pull`` if the primal vector stayed."""
        bounded = len(self._room)
        on_room = pull[self._w] - self._weight[self._w] * self._of_room
        on_x = self._of_cost - pull[self._x]
        on_x[:bounded] += on_room
        of_designs = self._of_designs - pull[self._z] + self._form.rates.T @ (self._share * on_x[:bounded] - on_room)
        on_x *= self._theta
        primal, rows = self._solve(self._of_rows + self._form.matrix @ on_x, of_designs)
        primal[self._x] -= on_x
        primal[self._w] += self._of_room + on_x[:bounded]
        return self._with_steps(primal, pull - self._weight * primal, rows)

    def _solve(self, of_rows: Floats, of_designs: Floats) -> tuple[Floats, Floats]:
        primal = np.empty(len(self._primal))
        rows, primal[self._z] = self.system.solve(of_rows, of_designs)
        x, bought = primal[self._x], self._form.rates @ primal[self._z]
        np.multiply(self._theta, self._form.matrix.T @ rows, out=x)
        np.subtract(self._rest * bought, x[: len(bought)], out=primal[self._w])
        x[: len(bought)] += self._share * bought
        return primal, rows

    def _refined(self, direction: _Direction) -> _Direction:
        """Near the optimum the factor loses digits, which shows in the rows."""
        form, before = self._form, np.inf
        primal, dual, rows = direction[:3]
        for _ in range(_REFINEMENTS if self.gap < 1e-3 else 0):
            missed = self._of_rows - form.matrix @ primal[self._x] - form.border @ primal[self._z]
            if not self._give < form.error(missed) < before / 2:
                break
            before = form.error(missed)
            change, of_rows = self._solve(missed, np.zeros(len(form.design_cost)))
            primal, dual, rows = primal + change, dual - self._weight * change, rows + of_rows
        return direction if before == np.inf else self._with_steps(primal, dual, rows)

    def _with_steps(self, primal: Floats, dual: Floats, rows: Floats) -> _Direction:
        steps = (-1 / min(float(ratio.min()), -1.0) for ratio in (primal / self._primal, dual / self._dual))
        return _Direction(primal, dual, rows, *steps)

    def _move(self, direction: _Direction) -> None:
        share = 0.9 if self.gap > 1e-6 else 0.99
        self._primal = self._primal + share * direction.primal_step * direction.primal
        self._dual = self._dual + share * direction.dual_step * direction.dual
        self._rows = self._rows + share * direction.dual_step * direction.rows

    def polish(self) -> None:
        """Move onto the optimal face, where that succeeds. No step may follow."""
        form, x, z = self._form, self._primal[self._x] - self._give, self._primal[self._z]
        slack = 1e-9 * self._size
        for caution in _CAUTIONS:
            small = self._primal * self._price < caution * self._dual * self._flow
            with np.errstate(all="ignore"):
                face = Face(form, self.system, self._flow, x, z, [small[part] for part in (self._x, self._w, self._z)])
                *flows, missed = face.flows()
                rows = face.duals(self._rows)
            objective = float(form.cost @ flows[0] + form.design_cost @ flows[1]) + form.constant
            if self._exact is None and missed <= _EXACT * self._flow and objective <= self.objective + 10 * slack:
                self._exact, self.objective, self.primal_error = flows, objective, missed / self._flow
            bound, error = form.bound(rows, self._price)
            if priced := error <= max(self.dual_error, _EXACT) and bound >= self.estimate - slack:
                self._rows, self.estimate, self.dual_error = rows, bound, error
            if priced and self._exact is not None:
                return

    def values(self) -> Floats:
        """Of the program's columns."""
        x, z = self._exact or (np.maximum(self._primal[self._x] - self._give, 0), self._primal[self._z])
        top = self._form.top(z)
        return self._form.values(np.append(np.minimum(x[: len(top)], top), x[len(top) :]), z)

    def prices(self) -> Floats:
        """Of the program's rows, but for those that are only bounds."""
        return self._form.prices(self._rows)
