"""A user's SCIP model and the reference program, built side by side from the same random choices."""

import itertools

import numpy as np
from pyscipopt import SCIP_RESULT, Branchrule, Model, Pricer, quicksum

import pyscipopt_gflow as gf
from tests.differential.program import INF, Program, Row, fixed, terms_of


class PoolPricer(Pricer):
    """A user's pricer. ``pool`` holds each column's cost and its coefficients in the modifiable ``rows``."""

    def __init__(self, rows, pool):
        self.rows, self.pool = rows, pool

    def pricerinitsol(self):
        self.waiting = list(self.pool)

    def price(self, weight, dual):
        rows = [self.model.getTransformedCons(row) for row in self.rows]
        duals = np.array([dual(row) for row in rows])
        for item in [item for item in self.waiting if weight * item[0] - duals @ item[1] < -1e-7][:1]:
            self.waiting.remove(item)
            variable = self.model.addVar(obj=item[0], pricedVar=True)
            for row, coefficient in zip(rows, item[1], strict=True):
                self.model.addConsCoeff(row, variable, coefficient)
        return {"result": SCIP_RESULT.SUCCESS}

    def pricerredcost(self):
        return self.price(1, self.model.getDualsolLinear)

    def pricerfarkas(self):
        return self.price(0, self.model.getDualfarkasLinear)


class LastCandidate(Branchrule):
    def branchexeclp(self, allowaddcons):
        self.model.branchVar(self.model.getLPBranchCands()[0][-1])
        return {"result": SCIP_RESULT.BRANCHED}

    def branchexecps(self, allowaddcons):
        return {"result": SCIP_RESULT.DIDNOTRUN}

    def branchexecext(self, allowaddcons):
        return {"result": SCIP_RESULT.DIDNOTRUN}


class Twin:
    """Columns of the program stand for variables of the model. ``story`` tells what was done, for a failure."""

    def __init__(self, rng):
        self.rng, self.program, self.model = rng, Program(), Model()
        self.model.hideOutput()
        self.makers, self.variables = {}, {}
        self.flows, self.story, self.deletable = [], [], []
        self.point = None
        """A solution that most new constraints allow, so that most models stay feasible."""

    # Variables

    def own_variable(self, kind, lower=0.0, upper=INF):
        upper = 1 if kind == "B" else upper
        column = self.program.column(0.0, lower, upper, kind != "C")
        self.variables[column] = self.model.addVar(f"own{column}", kind, lower, None if upper == INF else upper)
        self.makers[column] = None
        return column

    def attach(self, network, method, shared, **options):
        arcs, designs = self.program.add_network(network, shared)
        given = {name: self.variable(column) for name, column in shared.items()}
        flow = gf.attach(self.model, network, method=method, designs=given, **options)
        self.makers |= {column: (flow.design, name) for name, column in designs.items() if name not in shared}
        self.flows.append((flow, arcs, designs, method))
        self.story.append(f"attach {network} by {method}, sharing {shared}, {options}")

    def open_arcs(self):
        for flow, arcs, _, method in self.flows:
            if method != "value-cuts":
                self.makers |= {column: (flow.arc, arc) for arc, column in enumerate(arcs) if self.rng.random() < 0.4}

    def variable(self, column):
        if column not in self.variables:
            ask, key = self.makers[column]
            self.variables[column] = ask(key)
        return self.variables[column]

    def expression(self, terms):
        return quicksum(coefficient * self.variable(column) for column, coefficient in terms.items())

    def pick(self, least, most, test=lambda column: True):
        known = [column for column in self.makers if test(column)]
        count = min(int(self.rng.integers(least, most + 1)), len(known))
        return self.rng.permutation(known)[:count].tolist() if count >= least else []

    def is_binary(self, column):
        return self.program.whole[column] and self.program.lower[column] == 0 and self.program.upper[column] == 1

    def is_small_integer(self, column):
        return self.program.whole[column] and self.program.upper[column] <= 8

    # Linear constraints

    def row_over(self, terms, senses="<>=~"):
        value = round(Row(terms).activity(self.point), 2) + self.rng.choice([0, 0, 0, 0.5, -0.5, 1, -1])
        value = round(value) if self.rng.random() < 0.5 else value
        sides = {"<": (-INF, value), ">": (value, INF), "=": (value, value), "~": (value - 2, value + 1)}
        return Row(terms, *sides[self.rng.choice(list(senses))])

    def random_row(self, senses="<<<>>>=~"):
        return self.row_over({c: float(self.rng.choice([1, 1, 2, 3, 5, -1, -2])) for c in self.pick(1, 3)}, senses)

    def inequality(self, row):
        terms = self.expression(row.terms)
        if row.least > -INF and row.most < INF:
            return row.least <= (terms <= row.most)
        return terms <= row.most if row.most < INF else terms >= row.least

    def add_row(self, row):
        if row.terms:
            self.deletable.append((self.model.addCons(self.inequality(row)), row))
            self.program.rows.append(row)
        return row

    def linear(self):
        return self.add_row(self.random_row())

    def count(self):
        return self.add_row(self.row_over(dict.fromkeys(self.pick(2, 5, self.program.whole.__getitem__), 1.0), "<<<>="))

    def investment(self):
        """A row that is parallel to the objective of a master without columns."""
        columns = [column for _, _, designs, _ in self.flows for column in designs.values()]
        return self.add_row(self.row_over({c: self.program.cost[c] for c in columns if self.program.cost[c]}, "<<<>="))

    def minimum_use(self):
        for level, other in zip(self.pick(1, 1, self.is_binary), self.pick(1, 1), strict=False):
            return self.add_row(Row(terms_of((other, 1), (level, -self.rng.integers(1, 6))), least=0))

    def budget(self):
        flow, arcs, _, method = self.flows[self.rng.integers(len(self.flows))]
        if method == "value-cuts":
            return None
        weights = self.rng.integers(-1 if self.rng.random() < 0.2 else 0, 4, len(arcs)).astype(float)
        limit = {column: float(self.rng.choice([1, 3, -1])) for column in self.pick(0, 1)}
        row = self.row_over(terms_of(*zip(arcs, weights, strict=True), *((c, -k) for c, k in limit.items())), "<")
        self.deletable.append((flow.add_budget(weights, self.expression(limit) + row.most), row))
        self.program.rows.append(row)
        return row

    # The others

    def either(self, *ways):
        self.program.choices.append([list(way) for way in ways])
        return ways

    def at_most_nonzero(self, columns, count):
        return self.either(*(map(fixed, zeros) for zeros in itertools.combinations(columns, len(columns) - count)))

    def sos1(self):
        if columns := self.pick(2, 3):
            self.model.addConsSOS1([self.variable(column) for column in columns])
            self.at_most_nonzero(columns, 1)
        return columns

    def sos2(self):
        if columns := self.pick(3, 4):
            self.model.addConsSOS2([self.variable(column) for column in columns])
            self.either(*(map(fixed, columns[:k] + columns[k + 2 :]) for k in range(len(columns) - 1)))
        return columns

    def cardinality(self):
        if columns := self.pick(3, 4):
            count = int(self.rng.integers(1, 3))
            self.model.addConsCardinality([self.variable(column) for column in columns], count)
            self.at_most_nonzero(columns, count)
            return columns, count

    def indicator(self):
        row, active = self.random_row("<>"), bool(self.rng.integers(2))
        for switch in self.pick(1, 1, lambda column: self.is_binary(column) and column not in row.terms):
            self.model.addConsIndicator(self.inequality(row), self.variable(switch), activeone=active)
            return self.either([fixed(switch, 1 - active)], [row])

    def logical(self):
        if not (columns := self.pick(3, 3, self.is_binary)):
            return None
        *inputs, output = [self.variable(column) for column in columns]
        name = self.rng.choice(["and", "or", "xor", "clause"])
        add, allows = {
            "and": (lambda: self.model.addConsAnd(inputs, output), lambda a, b, c: c == a & b),
            "or": (lambda: self.model.addConsOr(inputs, output), lambda a, b, c: c == a | b),
            "xor": (lambda: self.model.addConsXor([*inputs, output], True), lambda a, b, c: a ^ b ^ c),
            "clause": (lambda: self.model.addConsLogicor([*inputs, output]), lambda a, b, c: a | b | c),
        }[name]
        add()
        self.either(*(map(fixed, columns, bits) for bits in itertools.product((0, 1), repeat=3) if allows(*bits)))
        return name, columns

    def product(self):
        """A whole variable times any other, plus a third."""
        for level in self.pick(1, 1, self.is_small_integer):
            if pair := self.pick(2, 2, lambda column: column != level):  # noqa: B023
                sign = float(self.rng.choice([1, -1]))
                most = round(sign * self.point[level] * self.point[pair[0]] + self.point[pair[1]]) + 0.5
                factor, other, third = map(self.variable, [level, *pair])
                self.model.addCons(sign * factor * other + third <= most)
                values = range(int(self.program.lower[level]), int(self.program.upper[level]) + 1)
                rows = {k: Row(terms_of((pair[0], sign * k), (pair[1], 1)), most=most) for k in values}
                return self.either(*([fixed(level, k), row] for k, row in rows.items()))

    def square(self):
        """Convex, or not."""
        terms = {column: float(self.rng.choice([1, -1])) for column in self.pick(1, 2)}
        if not terms:
            return None
        radius, total = abs(round(Row(terms).activity(self.point))) + 0.5, self.expression(terms)
        if self.rng.random() < 0.6:
            self.model.addCons(total * total <= radius**2)
            return self.either([Row(terms, -radius, radius)])
        self.model.addCons(total * total >= radius**2)
        return self.either([Row(terms, least=radius)], [Row(terms, most=-radius)])

    def pricer(self):
        """Two covering rows, which the network's variables tighten, and whose columns SCIP has yet to see."""
        pool = [(float(self.rng.integers(1, 9)), tuple(self.rng.integers(0, 3, 2).tolist())) for _ in range(4)]
        columns, rows = [self.program.column(cost) for cost, _ in pool], []
        self.point = np.append(self.point, np.zeros(len(pool)))
        for k in range(2):
            terms = {column: float(self.rng.choice([1, -1, -2])) for column in self.pick(0, 2)}
            row = Row(terms, least=float(self.rng.integers(0, 4)))
            rows.append(self.model.addCons(self.inequality(row), modifiable=True))
            priced = terms_of(*((column, item[1][k]) for column, item in zip(columns, pool, strict=True)))
            self.program.rows.append(row._replace(terms=terms | priced))
        self.model.includePricer(PoolPricer(rows, pool), f"pool{columns[0]}", "")
        return pool, self.program.rows[-2:]

    def branching_rule(self):
        self.model.includeBranchrule(LastCandidate(), f"last{len(self.story)}", "", 10**6, -1, 1.0)

    def constrain(self):
        kinds = {"linear": 6, "count": 3, "investment": 2, "minimum_use": 2, "budget": 3, "sos1": 2, "sos2": 1}
        kinds |= {"cardinality": 1, "indicator": 2, "logical": 2, "product": 1, "square": 1, "pricer": 1}
        kinds |= {"branching_rule": 1}
        kind = self.rng.choice(list(kinds), p=np.array(list(kinds.values())) / sum(kinds.values()))
        self.story.append(f"{kind} {getattr(self, kind)()}")

    def delete_a_row(self):
        if self.deletable:
            constraint, row = self.deletable.pop(self.rng.integers(len(self.deletable)))
            self.model.delCons(constraint)
            self.program.rows = [other for other in self.program.rows if other is not row]
            self.story.append(f"delete {row}")
