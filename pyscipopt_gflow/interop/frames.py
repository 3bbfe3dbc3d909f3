"""pandas frames, with the columns of the tables on disk."""

from typing import Any, SupportsIndex

import numpy as np

from ..model.arrays import Floats
from ..model.columns import NUMBER_DEFAULTS
from ..model.errors import InputError
from ..model.network import Network
from ..model.optional import require
from ..model.result import Result
from ..tables.headers import TABLES
from ..tables.node_flows import node_flows
from ..tables.numerals import parse_number
from ..tables.reading import network_from_tables
from ..tables.sheet import Sheet
from ..tables.writing import (
    PATH_RULES,
    Columns,
    arc_ends,
    field_columns,
    has_node_capacities,
    has_two_way_arcs,
    names_at,
    position_columns,
    term_columns,
)
from .subjects import net_outflow, unpack

_ANSWERS = {
    "arcs": ("flow", "backward_flow", "flow_at_head", "capacity_price", "opened"),
    "nodes": ("outflow", "inflow", "price", "capacity_price"),
    "designs": ("value",),
    "constraints": ("activity", "price"),
}
"""The columns that a result adds to each frame, which are no part of the network."""


def from_pandas(
    arcs: Any,
    nodes: Any = None,
    designs: Any = None,
    commodities: Any = None,
    *,
    constraints: Any = None,
    terms: Any = None,
) -> Network:
    """A network from frames with the columns of ``arcs.csv`` and the other tables, or their common other names.

    A missing value takes the default. Names may be in the index. The arcs keep the order of the rows.
    """
    frames = {"arcs": arcs, "nodes": nodes, "designs": designs, "commodities": commodities}
    frames |= {"constraints": constraints, "terms": terms}
    given = {name: frame for name, frame in frames.items() if frame is not None or name == "arcs"}
    return network_from_tables({name: _Frame(name, frame) for name, frame in given.items()}, complete=False)


def to_pandas(subject: Network | Result) -> dict[str, Any]:
    """The frames ``arcs``, ``nodes``, ``designs`` and ``commodities``, which :func:`from_pandas` takes back.

    With side constraints there are also ``constraints`` and ``terms``. A result adds ``flow`` and ``flow_at_head``
    to the arcs, ``outflow`` and ``price`` to the nodes, ``value`` to the designs, and ``activity`` and ``price`` to
    the constraints.
    """
    pandas = require("pandas", "pandas")
    network, result = unpack(subject)
    designs = field_columns(network.designs, "design", "type", "cost", "min", "max")
    arcs = {**arc_ends(network), "name": list(network.arc_names)}
    arcs |= {name: getattr(network, name) for name in (*NUMBER_DEFAULTS, "integer")}
    arcs["design"] = names_at(designs["design"], network.design)
    arcs["equal_set"] = names_at(network.equal_set_names, network.equal_set)
    nodes: dict[str, Any] = {"node": list(network.node_names), "supply": network.supply, "balance": network.balance}
    if has_two_way_arcs(network):
        arcs["two_way"] = network.two_way
    if has_node_capacities(network):
        nodes["capacity"] = network.node_capacity
    nodes |= position_columns(network)
    if result is not None:
        arcs |= {"flow": result.flow, "flow_at_head": result.flow_at_head}
        if result.backward_flow is not None:
            arcs["backward_flow"] = result.backward_flow
        if result.capacity_prices is not None:
            arcs["capacity_price"] = result.capacity_prices
        if network.switched.any():
            arcs["opened"] = np.isin(np.arange(network.num_arcs), result.opened)
        nodes |= {"outflow": net_outflow(result), "price": _or_nan(result.prices)}
        if has_node_capacities(network):
            nodes |= {"inflow": node_flows(result)[1], "capacity_price": _or_nan(result.node_capacity_prices)}
        designs["value"] = [result.designs[name] for name in designs["design"]]
    commodities = field_columns(network.commodities, "commodity", "origin", "destination", "demand", *PATH_RULES)
    commodities |= {name: np.array(commodities[name], np.float64) for name in ("max_arcs", "max_length")}
    tables = {"arcs": arcs, "nodes": nodes, "designs": designs, "commodities": commodities}
    if network.constraints:
        tables |= {"constraints": _constraint_columns(network, result), "terms": term_columns(network)}
    return {name: pandas.DataFrame(table) for name, table in tables.items()}


def _constraint_columns(network: Network, result: Result | None) -> Columns:
    rows = network.constraints
    columns: Columns = {"constraint": list(rows.names), "min": rows.min, "max": rows.max}
    if result is not None:
        columns |= {"activity": result.constraint_activities, "price": _or_nan(result.constraint_prices)}
    return columns


def _or_nan(prices: Floats | None) -> Floats | float:
    return np.nan if prices is None else prices


class _Frame(Sheet):
    """A frame in the place of a sheet of text, so that it gets the table reader's column names and checks."""

    def __init__(self, table: str, frame: Any) -> None:
        if not isinstance(frame, require("pandas", "pandas").DataFrame):
            raise InputError(f"{table} must be a pandas DataFrame, not a {type(frame).__name__}.")
        self._place, self._layout, self._labels = table, TABLES[table], frame.index
        self._delimiter = ","
        self._frame = self._with_index(frame).drop(columns=list(_ANSWERS.get(table, ())), errors="ignore")
        self._header = [str(heading).strip() for heading in self._frame.columns]
        self._columns = self._name_columns([str(position) for position in range(len(self._header))], table)
        missing = self._layout.missing(self)
        if missing and len(self):
            raise InputError(f"{table} has no column {missing!r}. Rename one of {', '.join(self._header)}.")

    def _with_index(self, frame: Any) -> Any:
        """Make the index a column if it is named like one, or if nothing else names the nodes or designs."""
        column_of = self._layout.column_of
        present = {None, *(column_of(str(heading)) for heading in frame.columns)}
        levels = [name for name in frame.index.names if column_of(str(name)) not in present]
        if levels:
            return frame.reset_index(level=levels)
        key, *others = self._layout.required
        return frame if others or key in present else frame.assign(**{key: list(frame.index)})

    def __len__(self) -> int:
        return len(self._labels)

    def place(self, row: SupportsIndex) -> str:
        return f"{self._place}, row {self._labels[row]}"

    def texts(self, name: str, *, required: bool = False) -> list[str]:
        if name not in self:
            return [""] * len(self)
        column = self._column(name)
        cells = ["" if blank else _text(cell) for cell, blank in zip(column.tolist(), column.isna(), strict=True)]
        if required and "" in cells:
            raise InputError(f"{self.place(cells.index(''))}: {name} is missing. Fill it in, or drop the row.")
        return cells

    def _column(self, name: str) -> Any:
        return self._frame.iloc[:, int(self._columns[name])]

    def _parse(self, name: str) -> Floats:
        column = self._column(name)
        if column.dtype.kind in "iuf":
            return column.to_numpy(np.float64, na_value=np.nan, copy=True)
        values = []
        for row, cell in enumerate(self.texts(name)):
            values.append(None if "," in cell else parse_number(cell, ".") if cell.strip() else np.nan)
            if values[-1] is None:
                raise InputError(f"{self.place(row)}: {name} is {cell!r}. Give a number, or NaN for the default.")
        return np.array(values, np.float64)


def _text(cell: Any) -> str:
    """A cell as text. Node 7.0 is node 7, since pandas turns whole numbers into floats at the first missing value."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
