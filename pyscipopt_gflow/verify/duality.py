"""The checker's second half: certificates of optimality, infeasibility and unboundedness.

With node prices p, an arc's reduced cost is ``cost + p[tail] - gain * p[head]``, and every flow costs
``sum(reduced cost * flow) - sum(p * net outflow)``. The least value of that over the bounds alone is a
lower bound. A term that is zero but for rounding is taken at the solution, not at a bound that may be infinite.
"""

import numpy as np

from ..model.arrays import Floats, chunks
from ..model.network import Network
from ..model.reports import Diagnosis
from ..model.result import Result
from ..model.tolerances import FEASIBILITY, OPTIMALITY, cost_unit, flow_unit
from .constraints import Charges, constraint_problems, direction_problems, node_capacity_problems
from .totals import node_totals

_RAY_TOLERANCE = 1e-9


def optimality_problems(network: Network, result: Result, levels: Floats, cost: float, size: float) -> list[str]:
    """Adds up how far each arc, set, design and node is from complementary slackness: the duality gap."""
    prices, flow, unit = result.prices, result.flow, cost_unit(network)
    assert prices is not None
    duals = _design_duals(network, result)
    gaps: list[tuple[float, str]] = []
    sets, charges = _SetTotals(network), Charges.of(network, result)
    arc_cost, cost_size = network.cost, None
    if charges is not None:
        turning = charges.turning(network, prices)
        arc_cost = network.cost + charges.forward + np.minimum(turning, 0)
        cost_size = np.abs(network.cost) + charges.sizes(network)
        gaps += charges.gaps(network, result, levels) + _turning_gaps(network, result, turning)

    for part in chunks(network.num_arcs):
        at_tail = prices.take(network.tail[part])
        at_head = prices.take(network.head[part]) * network.gain[part]
        reduced = arc_cost[part] + at_tail - at_head
        own_size = network.cost[part] if cost_size is None else cost_size[part]
        capacity = network.capacity[part]
        if duals is not None:
            reduced += duals[part]
            capacity = np.where(network.design[part] >= 0, np.inf, capacity)
        if sets.count:
            sizes = np.abs(own_size) + np.abs(at_tail) + np.abs(at_head)
            sets.take_out(part, reduced, sizes, capacity, flow[part])
        at = np.flatnonzero((reduced < 0) | (flow[part] != network.lower[part]))
        sizes = unit + np.abs(own_size[at]) + np.abs(at_tail[at]) + np.abs(at_head[at])
        gap = _gap(reduced[at], sizes, flow[part][at], network.lower[part][at], capacity[at])
        if len(at):
            gaps.append((gap.sum(), f"arc {network.arc_label(part.start + at[gap.argmax()])}"))

    if sets.count:
        gap = _gap(sets.reduced, unit + sets.sizes, sets.flow, sets.lower, sets.capacity)
        gaps.append((gap.sum(), f"equal set {network.equal_set_names[int(gap.argmax())]!r}"))
    if duals is not None:
        gaps += design_gaps(network, flow, levels, duals, unit, charges)
    if network.num_nodes:
        used = np.flatnonzero(flow != 0)
        outflow, _ = node_totals(network, used, flow[used], result.backward_flow)
        gap = _gap(-prices, unit + np.abs(prices), outflow, *network.outflow_range)
        gaps.append((gap.sum(), f"node {network.node_names[int(gap.argmax())]!r}"))

    total = sum(gap for gap, _ in gaps)
    if total <= OPTIMALITY * abs(cost) + 1e-9 * max(size, unit * flow_unit(network)):
        return []
    return [f"the prices leave a duality gap of {total:.3g}, most of it at {max(gaps)[1]}"]


def _turning_gaps(network: Network, result: Result, turning: Floats) -> list[tuple[float, str]]:
    """What flow pays for taking a two-way arc the dearer way."""
    arcs = np.flatnonzero(network.two_way)
    backward = 0.0 if result.backward_flow is None else result.backward_flow[arcs]
    gap = np.abs(turning[arcs] * np.where(turning[arcs] > 0, backward, result.flow[arcs] - backward))
    return [(gap.sum(), f"arc {network.arc_label(arcs[gap.argmax()])}")] if len(arcs) else []


def _gap(reduced: Floats, sizes: Floats, value: Floats, least: Floats, most: Floats) -> Floats:
    """How much each variable could lower the cost; also positive where it gains from passing a bound."""
    target = np.where(reduced > 0, least, most)
    # Within rounding of zero, a variable is trusted no further than its own size, not up to a huge bound.
    near = np.abs(reduced) <= 0.1 * OPTIMALITY * sizes
    distance = np.abs(np.where(reduced == 0, value, target) - value)
    return np.abs(reduced) * np.where(near, np.minimum(distance, np.abs(value)), distance)


def _design_duals(network: Network, result: Result) -> Floats | None:
    """The capacity prices of the arcs that a design sizes. The other arcs need none."""
    if not network.designs:
        return None
    given = np.zeros(network.num_arcs) if result.capacity_prices is None else result.capacity_prices
    return np.where(network.design >= 0, np.maximum(given, 0), 0.0)


def design_gaps(
    network: Network, flow: Floats, levels: Floats, duals: Floats, unit: float, charges: Charges | None
) -> list[tuple[float, str]]:
    sized = np.flatnonzero(network.design >= 0)
    design, per_unit = network.design[sized], network.per_unit[sized]
    idle = duals[sized] * np.abs(network.capacity[sized] + per_unit * levels[design] - flow[sized])
    earned = np.bincount(design, duals[sized] * per_unit, len(levels))
    cost, least, most = np.array([(d.cost, d.min, d.max) for d in network.designs]).T
    charge = 0.0 if charges is None else charges.designs
    gap = _gap(cost + charge - earned, unit + np.abs(cost) + np.abs(charge) + earned, levels, least, most)
    gap += np.bincount(design, idle, len(levels))
    return [(gap.sum(), f"design {network.designs[gap.argmax()].name!r}")]


class _SetTotals:
    """An equal set is one variable: its arcs' reduced costs add up, and their bounds intersect."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.count = len(network.equal_set_names)
        self.reduced, self.sizes, self.flow = np.zeros((3, self.count))
        self.lower = np.full(self.count, -np.inf)
        self.capacity = np.full(self.count, np.inf)

    def take_out(self, part: slice, reduced: Floats, sizes: Floats, capacity: Floats, flow: Floats) -> None:
        """Move the members' reduced costs from ``reduced`` into the totals."""
        members = np.flatnonzero(self._network.equal_set[part] >= 0)
        sets = self._network.equal_set[part][members]
        self.reduced += np.bincount(sets, reduced[members], self.count)
        self.sizes += np.bincount(sets, sizes[members], self.count)
        self.flow[sets] = flow[members]
        np.maximum.at(self.lower, sets, self._network.lower[part][members])
        np.minimum.at(self.capacity, sets, capacity[members])
        reduced[members] = 0


def widest_capacity(network: Network) -> Floats:
    if not network.designs:
        return network.capacity
    most = np.array([d.max if d.type == "continuous" else np.floor(d.max) for d in network.designs] + [0.0])
    return network.capacity + network.per_unit * np.where(network.per_unit > 0, most[network.design], 0.0)


def infeasibility_problems(network: Network, proof: Diagnosis) -> list[str]:
    """At no cost every flow is worth 0, so prices whose bound is positive prove that there is no flow."""
    prices, capacity, charges = proof.certificate, widest_capacity(network), Charges.of(network, proof)
    assert prices is not None
    sets, crossed = _SetTotals(network), (network.lower > capacity).any()
    terms = [_least(-prices, np.zeros(len(prices)), *network.outflow_range)]
    cost = size = np.broadcast_to(0.0, network.num_arcs)
    if charges is not None:
        cost, size = charges.forward + np.minimum(charges.turning(network, prices), 0), charges.sizes(network)
        limits = charges.limits(network)
        terms.append((-float(limits.sum()), float(np.abs(limits).sum())))
        if charges.designs.any():
            reduced = cost + prices[network.tail] - prices[network.head] * network.gain
            capacity, term = _with_charged_designs(network, reduced, charges.designs, capacity)
            terms.append(term)
    for part in chunks(network.num_arcs):
        at_tail, at_head = prices[network.tail[part]], prices[network.head[part]] * network.gain[part]
        reduced, sizes = cost[part] + at_tail - at_head, size[part] + np.abs(at_tail) + np.abs(at_head)
        if sets.count:
            sets.take_out(part, reduced, sizes, capacity[part], reduced)
        terms.append(_least(reduced, sizes, network.lower[part], capacity[part]))
    terms.append(_least(sets.reduced, sets.sizes, sets.lower, sets.capacity))
    if crossed or (sets.lower > sets.capacity).any():
        return []
    bound, total = np.sum(terms, axis=0)
    return [] if bound > 1e-12 * total else ["the certificate does not prove that the network is infeasible"]


def _with_charged_designs(
    network: Network, reduced: Floats, charge: Floats, capacity: Floats
) -> tuple[Floats, tuple[float, float]]:
    """A charged design answers for the capacity that it buys. Returns the other capacity, and the designs' term."""
    sized = np.flatnonzero((network.design >= 0) & (network.per_unit > 0))
    least, most = np.array([d.min for d in network.designs]), np.array([d.max for d in network.designs])
    whole = np.array([d.type != "continuous" for d in network.designs])
    np.maximum.at(least, network.design[sized], (network.lower - network.capacity)[sized] / network.per_unit[sized])
    sized = sized[(charge != 0)[network.design[sized]] & (network.equal_set[sized] < 0)]
    earned = np.bincount(network.design[sized], (np.maximum(-reduced, 0) * network.per_unit)[sized], len(charge))
    capacity = np.array(capacity)
    capacity[sized] = network.capacity[sized]
    least, most = np.where(whole, np.ceil(least - 1e-9), least), np.where(whole, np.floor(most), most)
    return capacity, _least(charge - earned, np.abs(charge) + earned, least, most)


def _least(reduced: Floats, sizes: Floats, least: Floats, most: Floats) -> tuple[float, float]:
    counts = np.abs(reduced) > _RAY_TOLERANCE * sizes
    terms = reduced[counts] * np.where(reduced > 0, least, most)[counts]
    return float(terms.sum()), float(np.abs(terms).sum())


def ray_problems(network: Network, result: Result) -> list[str]:
    """A ray can be added to any flow without end, and lowers its cost."""
    ray, backward = result.ray, result.backward_ray
    assert ray is not None
    arcs = np.flatnonzero(ray)
    flow = ray[arcs]
    problems = direction_problems(network, ray, backward) + node_capacity_problems(network, ray, backward, as_ray=True)
    if (flow < 0).any() or np.isfinite(widest_capacity(network)[arcs]).any():
        problems.append("the ray runs into the bound of an arc")
    outflow, throughput = node_totals(network, arcs, flow, backward)
    origins = network.trips.origin
    outflow[origins] = np.minimum(outflow[origins], 0)  # an origin sends any amount
    if ((np.abs(outflow) > _RAY_TOLERANCE * throughput) & (network.balance != "free")).any():
        problems.append("the ray breaks the balance of a node")
    for number in np.unique(network.equal_set[arcs]):
        members = ray[network.equal_set == number]
        if number >= 0 and np.ptp(members) > FEASIBILITY * members.max():
            problems.append(f"the ray is uneven on equal set {network.equal_set_names[number]!r}")
    sized = arcs[(network.design[arcs] >= 0) & (network.per_unit[arcs] > 0)]
    growth = np.zeros(len(network.designs))
    np.maximum.at(growth, network.design[sized], ray[sized] / network.per_unit[sized])
    if result.design_ray is not None:
        endless = np.array([design.max == np.inf for design in network.designs], bool)
        if (result.design_ray < growth * (1 - FEASIBILITY)).any() or (result.design_ray[~endless] > 0).any():
            problems.append("the designs do not follow the ray")
        growth = result.design_ray
    problems += [f"on the ray, {text}" for text in constraint_problems(network, ray, growth, as_ray=True)]
    terms = np.append(network.cost[arcs] * flow, growth * [design.cost for design in network.designs])
    if not (network.free_profits or terms.sum() < -1e-12 * np.abs(terms).sum()):
        problems.append("the ray does not lower the cost")
    return problems
