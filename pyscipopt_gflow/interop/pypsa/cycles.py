"""A cycle basis with short cycles, which keeps the rows of Kirchhoff's voltage law sparse."""

from collections import defaultdict

Step = tuple[int, int]
"""An edge, and 1 if it is taken from its first end to its second, else -1."""


def cycle_basis(ends: list[tuple[int, int]]) -> tuple[list[list[Step]], dict[int, int]]:
    """Independent cycles that span all others, and for each node the lowest of its component.

    Each edge outside a breadth-first forest closes the shortest cycle that the forest and the earlier such edges allow.
    """
    touching: dict[int, list[tuple[int, Step]]] = defaultdict(list)
    for edge, (first, second) in enumerate(ends):
        touching[first].append((second, (edge, 1)))
        touching[second].append((first, (edge, -1)))
    root: dict[int, int] = {}
    order: dict[int, int] = {}
    usable: set[int] = set()
    for start in sorted(touching):
        if start not in root:
            for node, reached in _search(touching, start, None, None).items():
                root[node], order[node] = start, len(order)
                usable.update([reached[1][0]] if reached else [])
    cycles = []
    for edge in sorted(set(range(len(ends))) - usable, key=lambda edge: max(order[end] for end in ends[edge])):
        node, start = ends[edge]
        tree, cycle = _search(touching, start, node, usable), [(edge, 1)]
        while reached := tree[node]:
            node = reached[0]
            cycle.append(reached[1])
        cycles.append(cycle)
        usable.add(edge)
    return cycles, root


def _search(
    touching: dict[int, list[tuple[int, Step]]], start: int, goal: int | None, usable: set[int] | None
) -> dict[int, tuple[int, Step] | None]:
    """From where, and by which step, each node is first reached."""
    tree: dict[int, tuple[int, Step] | None] = {start: None}
    queue = [start]
    for node in queue:
        if goal in tree:
            break
        for other, step in touching[node]:
            if other not in tree and (usable is None or step[0] in usable):
                tree[other] = node, step
                queue.append(other)
    return tree
