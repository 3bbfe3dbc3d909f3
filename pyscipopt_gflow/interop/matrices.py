"""scipy.sparse matrices, with a row for each tail and a column for each head."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Floats, Ints
from ..model.errors import GflowWarning, InputError
from ..model.network import Network
from ..model.optional import require
from ..model.result import Result
from ..tables.writing import has_node_capacities, has_two_way_arcs
from .subjects import bought_capacity, unpack


def from_scipy(
    cost: Any = 0.0,
    *,
    gain: Any = 1.0,
    lower: Any = 0.0,
    capacity: Any = np.inf,
    supply: ArrayLike | None = None,
    balance: ArrayLike | None = None,
    node_names: Sequence[Any] | None = None,
    two_way: Any = False,
    node_capacity: ArrayLike = np.inf,
) -> Network:
    """A network from square sparse matrices. Each arc attribute is a matrix, or one number for all arcs.

    Every stored entry is an arc, a stored zero too. Matrices that store the same entries in the same order keep
    that order, and a repeated entry is a parallel arc. Otherwise the arcs are the union, sorted by tail and head.
    """
    sparse = require("scipy.sparse", "scipy")
    arcs = {"cost": cost, "gain": gain, "lower": lower, "capacity": capacity, "two_way": two_way}
    blocked = any(sparse.issparse(value) and value.format == "bsr" for value in arcs.values())
    matrices = {name: value.tocoo() for name, value in arcs.items() if sparse.issparse(value)}
    for name in arcs.keys() - matrices.keys():
        if np.ndim(arcs[name]):
            raise InputError(f"{name} is dense. Give a scipy.sparse matrix, whose entries are the arcs, or one number.")
    size = _size(matrices)
    if node_names is not None and len(node_names) != size:
        raise InputError(f"There are {len(node_names)} node names for {size} rows. Give one name each.")
    cells = {name: matrix.row.astype(np.int64) * size + matrix.col for name, matrix in matrices.items()}
    pattern = next(iter(cells.values()))
    if all(np.array_equal(pattern, other) for other in cells.values()):
        arcs |= {name: matrix.data for name, matrix in matrices.items()}
    else:
        pattern = np.unique(np.concatenate(list(cells.values())))
        arcs |= {name: _spread(name, cells[name], matrix.data, pattern, size) for name, matrix in matrices.items()}
    tail, head = np.divmod(pattern, max(size, 1))
    names = range(size) if node_names is None else node_names
    network = Network.from_arrays(
        tail, head, supply=supply, balance=balance, node_names=names, node_capacity=node_capacity, **arcs
    )
    _warn_of_padding(network, [arcs[name] for name in matrices], blocked)
    return network


def _warn_of_padding(network: Network, entries: list[Floats], blocked: bool) -> None:
    """Warn of zeros that only fill blocks. Once the format is no longer BSR, loops of zeros give them away."""
    zeros = np.flatnonzero(np.logical_and.reduce([values == 0 for values in entries]))
    if len(zeros) and (blocked or (network.tail[zeros] == network.head[zeros]).any()):
        warnings.warn(
            f"{len(zeros):,} stored zeros, such as ({network.tail[zeros[0]]}, {network.head[zeros[0]]}), became arcs. "
            "If they are padding, as sparse.kron leaves it, convert with tocsr() and call eliminate_zeros().",
            GflowWarning,
            stacklevel=3,
        )


def to_scipy(subject: Network | Result) -> dict[str, Any]:
    """The arguments of :func:`from_scipy`, with a ``coo_array`` for each arc attribute, in the order of the arcs.

    A result adds ``flow`` and any ``backward_flow``, and its ``capacity`` includes what the designs bought.
    """
    sparse = require("scipy.sparse", "scipy")
    network, result = unpack(subject)
    arcs = {name: getattr(network, name) for name in ("cost", "gain", "lower", "capacity")}
    if has_two_way_arcs(network):
        arcs["two_way"] = network.two_way
    if result is not None:
        arcs |= {"capacity": bought_capacity(result), "flow": result.flow}
        if result.backward_flow is not None:
            arcs["backward_flow"] = result.backward_flow
    elif network.constraints:
        raise InputError("Matrices cannot hold side constraints. Use to_pandas.")
    elif network.has_designs or network.integer.any() or network.equal_set_names or network.commodities:
        raise InputError(
            "Matrices cannot hold designs, fixed costs, integer arcs, lower_if_open, equal sets or commodities. "
            "Use to_pandas."
        )
    shape = (network.num_nodes, network.num_nodes)
    ends = (network.tail, network.head)
    matrices = {name: sparse.coo_array((values, ends), shape=shape, copy=True) for name, values in arcs.items()}
    nodes = {"supply": network.supply.copy(), "balance": network.balance.copy(), "node_names": list(network.node_names)}
    if has_node_capacities(network):
        nodes["node_capacity"] = network.node_capacity.copy()
    return matrices | nodes


def _size(matrices: dict[str, Any]) -> int:
    if not matrices:
        raise InputError("from_scipy needs a scipy.sparse matrix for one of cost, gain, lower and capacity.")
    size = next(iter(matrices.values())).shape[0]
    for name, matrix in matrices.items():
        if matrix.shape != (size, size):
            raise InputError(f"{name} has shape {matrix.shape}. Give {size} rows and columns, one for each node.")
        if matrix.dtype.kind == "c":
            raise InputError(f"{name} is complex. Give real numbers.")
    return int(size)


def _spread(name: str, cells: Ints, values: Floats, pattern: Ints, size: int) -> Floats:
    """The matrix's value on each arc of the union."""
    places = np.searchsorted(pattern, cells)
    counts = np.bincount(places, minlength=len(pattern))
    for cell in pattern[counts > 1][:1].tolist():
        raise InputError(
            f"{name} repeats the entry {divmod(cell, size)}. For parallel arcs, give every matrix the same entries "
            "in the same order; otherwise call sum_duplicates()."
        )
    for cell in pattern[(counts == 0) & (name in ("gain", "capacity"))][:1].tolist():
        remedy = "1 for no loss" if name == "gain" else "inf for no limit, or 0 to close the arc"
        raise InputError(f"{name} has no entry {divmod(cell, size)}, where another matrix has one. Store {remedy}.")
    return np.bincount(places, values, len(pattern)).astype(np.float64)
