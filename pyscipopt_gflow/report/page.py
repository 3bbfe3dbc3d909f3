"""A result as one HTML page, with its pictures, style and script inside."""

import base64
import hashlib
import io
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from ..model.names import printable
from ..model.optional import require
from ..model.result import Result
from ..plot import plot_dispatch, plot_network, plot_storage
from ..plot.network import MOST_ARCS, network_size
from ..tables.atomic import atomic_path
from ..tables.backups import back_up_file
from ..tables.writing import Columns
from .account import Account, diagnosis, figure_text, height, summary

_MOST_ROWS = 1000
_SIGNATURE = '<!DOCTYPE html>\n<html lang="en" data-generator="pyscipopt-gflow">'
_RANKED_BY = ("flow", "inflow", "demand", "price", "cost")
"""Of a table that is too long, the rows with the largest values in the first of these columns are shown."""


def write_page(result: Result, path: Path, title: str) -> None:
    style, script = ((files(__package__) / name).read_text("utf-8") for name in ("page.css", "page.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = (
        f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{_text(title)}</title><style>{style}</style>"
    )
    body = "\n".join([f"<h1>{_text(title)}</h1>", *_sections(result), f"<script>{script}</script>"])
    if path.is_file() and not path.read_bytes().startswith(_SIGNATURE.encode()):
        back_up_file(path)
    with atomic_path(path) as temporary:
        temporary.write_bytes(f"{_SIGNATURE}\n<head>{head}</head>\n<body>\n{body}\n</body>\n</html>\n".encode())


def _sections(result: Result) -> Iterator[str]:
    facts = (f"<div><dt>{label}</dt><dd>{_text(figure_text(value))}</dd></div>" for label, value in summary(result))
    yield f"<dl>{''.join(facts)}</dl>"
    if not result.has_solution:
        if result.diagnosis is not None:
            yield f"<h2>Why there is no plan</h2><pre>{escape(str(result.diagnosis))}</pre>"
        yield from (_table(title, table) for title, table in diagnosis(result).items() if height(table))
        return
    account = Account(result)
    tables = account.tables()
    yield '<div class="side-by-side">'
    yield from (_table(title, tables.pop(title)) for title in ("costs", "bottlenecks") if title in tables)
    yield "</div>"
    most = MOST_ARCS if result.network.positions else 60
    draw = partial(plot_network, result, max_arcs=most)
    yield _picture("Network", draw, network_size(result, most))
    if account.time is not None:
        yield _picture("Dispatch", partial(plot_dispatch, result), (10, 3.8))
        if account.time.carries.any():
            yield _picture("Storage", partial(plot_storage, result), (10, 3.8))
    yield from (_table(title, table) for title, table in tables.items())


def _picture(title: str, draw: Callable[..., Any], size: tuple[float, float]) -> str:
    """As an image, in which nothing can run."""
    figure, svg = require("matplotlib.figure", "plot").Figure(figsize=size, layout="constrained"), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables have the names in full
        draw(ax=figure.subplots())
        figure.savefig(svg, format="svg", metadata={"Date": None})
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    return f'<section><h2>{title}</h2><img alt="{title}" src="{source}"></section>'


def _table(title: str, table: Columns) -> str:
    rows, remark = list(range(min(height(table), _MOST_ROWS))), ""
    if height(table) > _MOST_ROWS:
        key = next((header for header in _RANKED_BY if header in table), None)
        rows = rows if key is None else np.argsort(-np.abs(table[key]), kind="stable")[:_MOST_ROWS].tolist()
        which = "first" if key is None else f"with the largest {key}"
        remark = f"<p>Of {height(table):,} rows, the {_MOST_ROWS:,} {which}. A workbook or a folder has all.</p>"
    kinds = {header: "" if isinstance(values[0], str) else ' class="number"' for header, values in table.items()}
    headers = "".join(f"<th{kind}><button>{header}</button></th>" for header, kind in kinds.items())
    body = "\n".join(
        f"<tr>{''.join(_cell(values[row], header) for header, values in table.items())}</tr>" for row in rows
    )
    return (
        f'<section><h2>{title.capitalize()}</h2>{remark}<div class="table"><table><thead><tr>{headers}</tr></thead>'
        f"<tbody>\n{body}\n</tbody></table></div></section>"
    )


def _cell(value: Any, header: str) -> str:
    if isinstance(value, str):
        return f"<td>{_text(value)}</td>"
    return f'<td class="number" data-value="{float(value)!r}">{figure_text(value, header)}</td>'


def _text(text: str) -> str:
    return escape(printable(text))
