"""One network for each seed, in other units or with big Ms. The reference solves it as it was drawn."""

import numpy as np
from pyscipopt import Model

import pyscipopt_gflow as gf
from tests.differential.networks import in_other_units, some_network, with_big_sizes, with_penalties
from tests.differential.program import Program, Reference, Row, Undecided, fixed, terms_of, whole_levels
from tests.differential.verdict import TIME_LIMIT, judge, refused


def run(seed):
    """The outcome of a seed. A wrong answer raises."""
    rng = np.random.default_rng([seed, 2])
    method = rng.choice(["price", "price", "compact", "value-cuts"]).item()
    start = rng.choice(["simplex", "greedy", "none"]).item()
    network = some_network(rng, commodities=method != "value-cuts")
    start = start if method == "price" and not network.commodities else None
    big, attached = rng.random() < 0.5, rng.random() < 0.4
    if big:
        network = with_big_sizes(network, rng)
    elif rng.random() < 0.25:
        network = with_penalties(network, rng)
    flows = money = 1.0
    if not big or rng.random() < 0.3:
        flows = 10.0 ** rng.uniform(-4, 6 if big else 11)
        largest = 16 + np.log10(min(flows, 1) / max(network.cost.max(initial=0), 1))
        # In a user's model the objective keeps its units, and SCIP tells no costs apart below 1e-9 or above 1e20.
        power = rng.uniform(-2 if attached else -6, 12) if rng.random() < 0.6 else np.log10(flows)
        money = 10.0 ** min(power, largest)
    levels = rng.choice([1.0, flows], len(network.designs))
    scaled, levels = in_other_units(network, flows, money, levels)
    program = Program()
    columns = program.add_network(network)
    try:
        if attached:
            model = Model()
            model.hideOutput()
            model.setParam("limits/time", TIME_LIMIT)
            flow = gf.attach(model, scaled, method=method, start=start)
            _add_rows(rng, program, columns, model, flow, network, flows if method != "value-cuts" else None, levels)
            result = flow.optimize()
        else:
            result = gf.solve(scaled, method, start=start, time_limit=TIME_LIMIT)
        primal, dual = (None if value is None else value / money for value in (result.objective, result.bound))
        return judge(result, Reference(program), lambda: whole_levels(result, columns[1]), primal, dual)
    except gf.MethodError as error:
        return refused(error)
    except Undecided:
        return "no reference"
    except AssertionError as error:
        story = f"{method}, {start=}, {big=}, {attached=}, {flows=:.3g}, {money=:.3g}"
        raise AssertionError(f"units {seed}: {error}\n{story}") from error


def _add_rows(rng, program, columns, model, flow, network, flows, levels):
    """A budget, a least flow on an arc, and a limit on a design, each in the network's new units."""
    arcs, designs = columns
    point = program.solve(np.abs(program.cost) * rng.choice([0.05, 1, 8], len(program.cost))).point
    if point is None:
        return
    if flows and arcs and rng.random() < 0.5:
        weights, unit = rng.integers(0, 4, len(arcs)), 10.0 ** rng.integers(-4, 5)
        program.rows.append(Row(terms_of(*zip(arcs, weights, strict=True)), most=weights @ point[arcs] + 0.25))
        flow.add_budget(weights * unit, program.rows[-1].most * unit * flows)
    if flows and arcs and rng.random() < 0.3:
        arc = int(np.argmax(point[arcs]))
        program.rows.append(Row({arcs[arc]: 1.0}, least=0.75 * point[arcs[arc]]))
        model.addCons(flow.arc(arc) >= program.rows[-1].least * flows)
    if flows and len(arcs) > 2 and rng.random() < 0.3:
        _add_choice(rng, program, model, {arcs[arc]: flow.arc(int(arc)) for arc in np.argsort(-point[arcs])[:3]}, flows)
    for design, unit in zip(network.designs, levels, strict=True):
        if rng.random() < 0.3:
            program.rows.append(Row({designs[design.name]: 1.0}, most=point[designs[design.name]] + 0.25))
            model.addCons(flow.design(design.name) <= program.rows[-1].most * unit)


def _add_choice(rng, program, model, variables, flows):
    """At most one or two of three arcs are used, or the first carries nothing or at least 2."""
    kind, columns = rng.choice(["sos1", "cardinality", "indicator"]), list(variables)
    if kind == "sos1":
        model.addConsSOS1([variables[column] for column in columns[1:]])
        program.choices.append([[fixed(column)] for column in columns[1:]])
    elif kind == "cardinality":
        model.addConsCardinality(list(variables.values()), 2)
        program.choices.append([[fixed(column)] for column in columns])
    else:
        used = model.addVar(vtype="B")
        model.addConsIndicator(variables[columns[0]] <= 0, used, activeone=False)
        model.addConsIndicator(variables[columns[0]] >= 2 * flows, used)
        program.choices.append([[Row({columns[0]: 1.0}, most=0)], [Row({columns[0]: 1.0}, least=2)]])
