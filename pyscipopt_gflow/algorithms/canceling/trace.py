"""The cycles that a solve canceled, to read one by one or as columns."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ...kernels.canceling import Canceler
from ...model.arrays import Floats, Ints, read_only
from ...model.network import Network

_KINDS = ("oracle", "admissible", "loop", "free")

Pass = tuple[Canceler, float]
"""A run of the kernel, and the factor by which its costs were scaled."""


@dataclass(frozen=True)
class Cycle:
    """One step. It sends ``step`` from ``nodes[k]`` to ``nodes[k + 1]``, with or against ``arcs[k]``.

    So the flow on ``arcs[k]`` changes by ``directions[k] * step``. If the last node is not the first,
    the first now supplies more and the last less, as their balances allow.
    """

    nodes: tuple[str, ...]
    arcs: tuple[int, ...]
    directions: tuple[int, ...]
    step: float
    saving: float

    def __str__(self) -> str:
        pairs = zip(self.directions, self.nodes[1:], strict=True)
        route = "".join(f" {'->' if direction > 0 else '<-'} {node}" for direction, node in pairs)
        return f"{self.nodes[0]}{route}: moves {self.step:.6g}, saves {self.saving:.6g}"


class Trace(Sequence[Cycle]):
    """A sequence of :class:`Cycle`, with one array entry for each. docs/cycle-canceling.md lists the arrays."""

    def __init__(self, network: Network, start: Floats, passes: Sequence[Pass]) -> None:
        records, arcs = _joined(passes)
        self._network = copy(network)
        self._arcs = arcs
        self._ends = np.append(0, records["end"])
        self.start = read_only(start)
        self.kind = read_only(np.array(_KINDS)[records["kind"]])
        self.phase = read_only(records["phase"])
        self.step = read_only(records["step"])
        self.length = read_only(np.diff(self._ends))
        self.visible_length = read_only(records["visible"])
        self.saving = read_only(-records["cost"] * self.step)
        self.objective = read_only((network.cost * start).sum() - np.cumsum(self.saving))
        self.mean = read_only(records["cost"] / self.length)
        self.lower_mean = read_only(records["lower_mean"])
        self.minimum_mean = read_only(records["minimum_mean"])
        self.contraction_level = read_only(contraction_level(records["groups"], network))

    def __len__(self) -> int:
        return len(self.step)

    @overload
    def __getitem__(self, index: int) -> Cycle: ...

    @overload
    def __getitem__(self, index: slice) -> list[Cycle]: ...

    def __getitem__(self, index: int | slice) -> Cycle | list[Cycle]:
        positions = range(len(self))
        if isinstance(index, slice):
            return [self._cycle(position) for position in positions[index]]
        return self._cycle(positions[index])

    def _cycle(self, position: int) -> Cycle:
        network = self._network
        residual = self._arcs[self._ends[position] : self._ends[position + 1]]
        # A cycle through the hub reads as a path, from the node that the hub feeds more.
        leaves_hub = (residual >= 2 * network.num_arcs) & (residual % 2 == 0)
        residual = np.roll(residual, -int(leaves_hub.argmax()))
        arcs, backward = np.divmod(residual[residual < 2 * network.num_arcs], 2)
        first = (network.head if backward[0] else network.tail)[arcs[0]]
        nodes = [first, *np.where(backward, network.tail[arcs], network.head[arcs])]
        return Cycle(
            tuple(network.node_names[int(node)] for node in nodes),
            tuple(arcs.tolist()),
            tuple((1 - 2 * backward).tolist()),
            float(self.step[position]),
            float(self.saving[position]),
        )

    def __repr__(self) -> str:
        return f"<Trace: {len(self):,} {'cycle' if len(self) == 1 else 'cycles'}, saving {self.saving.sum():.6g}>"


def _joined(passes: Sequence[Pass]) -> tuple[NDArray[Any], Ints]:
    """The records and the arcs of all passes in a row, in the user's units."""
    parts, arcs_before, phases_before = [], 0, 0
    for canceler, scale in passes:
        records, arcs = canceler.trace()
        for name in ("cost", "lower_mean", "minimum_mean"):
            records[name] /= scale
        records["end"] += arcs_before
        records["phase"] += phases_before
        arcs_before, phases_before = arcs_before + len(arcs), phases_before + canceler.phase + 1
        parts.append((records, arcs))
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def contraction_level(groups: Any, network: Network) -> Any:
    """The nodes of the contracted network, as a share of the network's and the hub."""
    return groups / (network.num_nodes + 1)
