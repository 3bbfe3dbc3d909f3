"""The main figures of a solution, as small tables for the terminal."""

from ..model.names import printable
from ..model.result import Result
from ..tables.writing import Columns
from .account import Account, figure_text, height

_FLOWS, _LOSSES, _BOTTLENECKS, _WIDEST = 8, 3, 5, 44


def details(result: Result) -> str:
    """What follows the summary, from a blank line on. Nothing without a solution."""
    if not result.has_solution:
        return ""
    account = Account(result)
    over = "" if account.time is None else f", summed over {len(account.time.steps):,} steps"
    losses = account.flows(_LOSSES, by_loss=True)
    sections = {
        "Costs": account.costs(),
        f"Largest flows{over}": account.flows(_FLOWS),
        f"Losses, {figure_text(account.lost)} in all": {header: losses[header] for header in ("arc", "loss")},
        "Bottlenecks" + (", eased in every step" if over else ""): account.bottlenecks(_BOTTLENECKS),
    }
    return "".join(f"\n\n{title}\n{_laid_out(table)}" for title, table in sections.items() if height(table))


def _laid_out(table: Columns) -> str:
    """Names on the left, and numbers on the right of their columns. A column with nothing to say is left out."""
    columns = []
    for number, (header, values) in enumerate(table.items()):
        cells = [_shortened(printable(figure_text(value, header))) for value in values]
        if not number or not set(cells) <= {"", "0"}:
            width = max(map(len, [header, *cells]))
            columns.append([cell.rjust(width) if number else cell.ljust(width) for cell in [header, *cells]])
    return "\n".join(("  " + "  ".join(row)).rstrip() for row in zip(*columns, strict=True))


def _shortened(text: str) -> str:
    return text if len(text) <= _WIDEST else f"{text[: _WIDEST // 2 - 1]}...{text[2 - _WIDEST // 2 :]}"
