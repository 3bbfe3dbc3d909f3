"""One random user model for each seed: networks, constraints, an objective, settings, stops and changes."""

from dataclasses import replace

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMEMPHASIS, SCIP_PARAMSETTING, Eventhdlr

import pyscipopt_gflow as gf
from tests.differential.networks import rebuilt, some_network, with_big_sizes
from tests.differential.program import INF, Reference, Row, Undecided, whole_levels
from tests.differential.twin import Twin
from tests.differential.verdict import TIME_LIMIT, close, judge, refused

METHODS = ("price", "compact", "value-cuts")
EMPHASES = [name for name in dir(SCIP_PARAMEMPHASIS) if name.isupper()]
MOMENTS = [getattr(SCIP_EVENTTYPE, name) for name in ("ROWADDEDLP", "FIRSTLPSOLVED", "LPSOLVED", "NODEFOCUSED")]


class Alarm(Eventhdlr):
    """Lets the time run out at the ``count``-th event of a kind."""

    def __init__(self, kind, count):
        self.kind, self.count = kind, count

    def eventinitsol(self):
        self.model.catchEvent(self.kind, self)

    def eventexitsol(self):
        self.model.dropEvent(self.kind, self)

    def eventexec(self, event):
        self.count -= 1
        if self.count == 0:
            self.model.setParam("limits/time", 0)


class UserModel(Twin):
    """The program's own costs are the networks'. ``terms`` are the user's, as if the model minimised."""

    def __init__(self, seed):
        super().__init__(np.random.default_rng([seed, 1]))
        self.method = self.rng.choice(METHODS, p=[0.5, 0.25, 0.25]).item()
        self.terms, self.offset, self.sign = {}, 0.0, 1

    def chance(self, share):
        return self.rng.random() < share

    def build(self):
        rng = self.rng
        for _ in range(rng.integers(0, 4)):
            lower, upper = rng.choice([0, 0, 0, -2]), rng.choice([3, 6, 6, INF])
            kind = rng.choice(list("BBIC"))
            self.own_variable(kind, 0 if kind == "B" else lower, upper)
        if self.chance(0.2):
            self.change_settings()
        self.attach_networks()
        if self.chance(0.6):
            self.open_arcs()
        self.find_a_point()
        for _ in range(rng.integers(1, 5)):
            self.constrain()
        if self.chance(0.45):
            self.set_objective()
        elif self.chance(0.1) and not self.terms:
            self.sign, self.offset = -self.sign, -self.offset
            self.model.setMinimize() if self.sign > 0 else self.model.setMaximize()
            self.story.append("turn the sense")
        if self.chance(0.3):
            self.change_settings()

    def attach_networks(self):
        rng, shared = self.rng, {}
        network = some_network(rng, commodities=self.method != "value-cuts")
        if self.chance(0.15):
            network = with_big_sizes(network, rng)
        for design in network.designs if self.chance(0.3) else ():
            kind = {"binary": "B", "integer": "I", "continuous": "C"}[design.type]
            shared[design.name] = self.own_variable(kind, upper=design.max + rng.choice([0, 2]))
            self.terms[shared[design.name]] = design.cost
        if self.terms or self.chance(0.3):
            self.set_objective(self.terms)
        for scenario in range(rng.choice([1, 2, 3], p=[0.7, 0.25, 0.05])):
            method = self.method if network.commodities or not scenario or self.chance(0.7) else rng.choice(METHODS)
            self.attach(network, str(method), shared, **self.options(str(method), network))
            shared = {design.name: self.flows[0][2][design.name] for design in network.designs}
            factor = rng.choice([0.5, 1, 1.25])
            cost = network.cost * rng.choice([0.5, 1, 3], network.num_arcs)
            network = rebuilt(network, factor, supply=network.supply * factor, cost=cost)

    def options(self, method, network):
        """Those that would be ignored are drawn all the same, so that a seed keeps its model."""
        rng, options = self.rng, {"start": self.rng.choice(["simplex", "greedy", "none"]).item()}
        if self.chance(0.25):
            flags = {name: self.chance(0.5) for name in ("lazy_rows", "linking_rows", "explicit_bottlenecks")}
            options["settings"] = gf.Settings(stabilization=rng.choice(["none", "best", "previous"]).item(), **flags)
        settings = options.get("settings", gf.Settings())
        if method == "price":
            kept = replace(settings, explicit_bottlenecks=True)
            return {"start": "none", "settings": kept} if network.commodities else options
        return {"settings": gf.Settings(linking_rows=settings.linking_rows)} if method == "value-cuts" else {}

    def find_a_point(self):
        cost = np.array(self.program.cost)
        found = self.program.solve(np.abs(cost) * self.rng.choice([0.05, 1, 8], len(cost)))
        self.point = np.zeros(len(cost)) if found.point is None else found.point

    def set_objective(self, terms=None):
        """Terms on a network's variable add to its cost."""
        rng = self.rng
        self.terms = dict(terms or {})
        for column in self.pick(0, 3):
            self.terms.setdefault(column, float(rng.choice([150, 20, 6, 2, 1, -1, -5])))
        self.offset, self.sign = float(rng.choice([0, 0, 100, -7.5])), int(rng.choice([1, 1, -1]))
        objective = self.sign * (self.expression(self.terms) + self.offset)
        self.model.setObjective(objective, "minimize" if self.sign > 0 else "maximize")
        self.story.append(f"objective {self.sign} * ({self.terms} + {self.offset})")

    def change_settings(self, emphases=EMPHASES):
        if self.chance(0.6):
            name = self.rng.choice(emphases)
            self.model.setEmphasis(getattr(SCIP_PARAMEMPHASIS, name))
        else:
            part = self.rng.choice(["setPresolve", "setHeuristics", "setSeparating"])
            name = str(part), str(self.rng.choice(["AGGRESSIVE", "OFF"]))
            getattr(self.model, name[0])(getattr(SCIP_PARAMSETTING, name[1]))
        self.story.append(f"settings {name}")

    def change(self):
        self.model.freeTransform()
        self.story.append("freeTransform")
        if self.chance(0.3):
            self.open_arcs()
        if self.chance(0.4):
            self.delete_a_row()
        if self.chance(0.5):
            self.constrain()
        if self.chance(0.3):
            self.set_objective()
        for column in self.pick(1, 1) if self.chance(0.2) else ():
            most = max(np.floor(self.point[column]), self.variable(column).getLbOriginal())
            if most < self.variable(column).getUbOriginal():
                self.model.chgVarUb(self.variable(column), most)
                self.program.rows.append(Row({column: 1.0}, most=most))
                self.story.append(f"bound {column} by {most}")

    def stop_early(self, expected):
        rng, model = self.rng, self.model
        how = rng.choice(["limits/nodes", "limits/solutions", "limits/gap", "time", "time", "presolve"]).item()
        self.story.append(f"stop by {how}")
        if how == "presolve":
            model.presolve()
        elif how == "time":
            alarm = Alarm(MOMENTS[rng.integers(len(MOMENTS))], rng.integers(1, 4))
            model.includeEventhdlr(alarm, f"alarm{len(self.story)}", "")
            self.optimize(expected, finished=False)
            alarm.count = -1
        else:
            model.setParam(how, 1)
            self.optimize(expected, finished=False)
            model.resetParam(how)
        if self.chance(0.3):  # SCIP by itself cannot go on after DEFAULT
            self.change_settings([name for name in EMPHASES if name != "DEFAULT"])

    def optimize(self, expected, finished=True):
        """Solves, and holds every network's result and the model's own values against the reference."""
        model = self.model
        model.setParam("limits/time", TIME_LIMIT)
        self.flows[0][0].optimize()
        for flow, *_ in self.flows:
            result = flow.result()
            primal, dual = (result.statistics[name] for name in ("model_objective", "model_bound"))
            primal, dual = (None if value is None else self.sign * value - self.offset for value in (primal, dual))
            if judge(result, expected, self.levels, primal, dual, finished) == "numerical_error":
                return "numerical_error"
        if result.status == "optimal":
            assert close(self.sign * model.getObjVal() - self.offset, expected.answer.value)
        if result.has_solution:
            self.check_own_rows()
        return result.status

    def levels(self):
        parts = (whole_levels(flow.result(), designs) for flow, _, designs, _ in self.flows)
        return {column: level for part in parts for column, level in part.items()}

    def check_own_rows(self):
        point = {column: self.model.getVal(variable) for column, variable in self.variables.items()}
        for flow, arcs, _, _ in self.flows:
            point = dict(zip(arcs, flow.result().flow, strict=True)) | point
        for _, row in self.deletable:
            assert row.holds(point, 1e-5), f"the solution breaks {row}"

    def solve(self):
        cost = np.array(self.program.cost)
        cost[list(self.terms)] += list(self.terms.values())
        expected = Reference(self.program, cost)
        self.story.append(f"solve, expecting {expected.answer[:2]}")
        if self.chance(0.25):
            self.stop_early(expected)
        return self.optimize(expected)


def run(seed):
    """The outcome of a seed. A wrong answer raises, with the model's story."""
    user = UserModel(seed)
    try:
        user.build()
        outcomes = [user.solve()]
        while user.chance(0.25):
            user.change()
            outcomes.append(user.solve())
    except gf.MethodError as error:
        return refused(error)
    except Undecided:
        return "no reference"
    except AssertionError as error:
        raise AssertionError("\n".join([f"user model {seed}: {error}", *user.story])) from error
    finally:
        user.model.free()
    return "numerical_error" if "numerical_error" in outcomes else outcomes[0]
