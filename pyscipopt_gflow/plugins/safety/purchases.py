"""What each sized arc's capacity row holds on its right: ``flow <= base + coefficient * variable``.

That is ``per_unit`` times the design, unless ``per_unit`` is a big M. No LP can then tell a closed arc from an open
one. Such an arc gets a gate: a variable for the capacity bought, which an indicator constraint holds at 0 while the
design is 0. SCIP enforces that by branching.
"""

import numpy as np
from pyscipopt import Expr, Model, Variable
from pyscipopt.scip import Solution

from ...algorithms.designs.sizing import Sizing
from ...model.arrays import Flags, Floats, Ints
from .values import values_in


class Purchases:
    """``variables`` are the designs and then the gates. ``index`` and ``coefficient`` go by sized arc."""

    def __init__(self, model: Model, prefix: str, sizing: Sizing, designs: list[Variable]) -> None:
        self._model, self._prefix, self._sizing = model, prefix, sizing
        self.variables = list(designs)
        self.index, self.coefficient = sizing.design.copy(), sizing.per_unit
        self.switches: dict[int, Variable] = {}
        """For each design with a gate, a binary that is 0 if the design is."""
        self.update()

    def update(self) -> Ints:
        """Follow the sizing, whose sizes may have grown. Returns the places of the arcs whose rows change."""
        sizing, before = self._sizing, (self.index.copy(), self.coefficient)
        for place in np.flatnonzero(sizing.big_sizes() & ~self.gated()).tolist():
            self.index[place] = len(self.variables)
            self.variables.append(self._add_gate(place))
        self.coefficient = np.where(self.gated(), 1.0, sizing.per_unit)
        return np.flatnonzero((self.index != before[0]) | (self.coefficient != before[1]))

    def gated(self) -> Flags:
        return self.index >= self._sizing.count

    def term(self, place: int) -> Expr:
        return self.coefficient[place] * self.variables[self.index[place]]

    def values(self, solution: Solution | None) -> Floats:
        """The variables' values in a solution, or in the LP for None."""
        return values_in(solution, self.variables)

    def values_for(self, levels: Floats, flow: Floats) -> Floats:
        """The variables' values for these designs and this flow."""
        values, places = np.append(levels, np.zeros(len(self.variables) - len(levels))), np.flatnonzero(self.gated())
        values[self.index[places]] = np.maximum(flow[self._sizing.arcs[places]] - self._sizing.base[places], 0)
        return values

    def _add_gate(self, place: int) -> Variable:
        model, sizing = self._model, self._sizing
        name, design = f"{self._prefix}_gate_{sizing.arcs[place]}", int(sizing.design[place])
        size, most = float(sizing.per_unit[place]), float(sizing.most[design])
        gate = model.addVar(name)
        # Flows as large as a big M fail this absolute test of an LP's rows. What it lets pass can only lower a bound.
        model.setParam("lp/checkprimfeas", False)
        model.setParam("constraints/fixedvar/enabled", False)  # at that size it can add the same row for ever
        model.addConsIndicator(gate <= 0, self._switch(design), activeone=False, name=f"{name}_closed")
        # Marked modifiable, these rows are safe from presolve, which would put the big M back into the LP.
        if 0 < size * max(most, 1.0) < model.infinity():
            model.addCons(gate <= size * most, f"{name}_limit", modifiable=True)
        if most > 1 and size < model.infinity():
            lazy = {"initial": False, "separate": False, "propagate": False}
            model.addCons(gate <= size * self.variables[design], f"{name}_size", modifiable=True, **lazy)
        return gate

    def _switch(self, design: int) -> Variable:
        if design not in self.switches:
            level = switch = self.variables[design]
            if level.vtype() != "BINARY":
                switch = self._model.addVar(f"{self._prefix}_switch_{design}", "B")
                self._model.addCons(switch <= level, switch.name)
            self.switches[design] = switch
        return self.switches[design]
