"""Numbers as spreadsheets spell them: decimal commas, grouped thousands, percentages, currency signs."""

import re
from decimal import Decimal

_PLAIN = str.maketrans({"\u2212": "-", "\u2013": "-", "\u221e": "inf", "\u2019": "'", "\xa0": " ", "\u202f": " "})
_PLAIN |= {0xFF00 + offset: chr(0x20 + offset) for offset in range(1, 0x5F)}  # full-width forms
_WHOLE = r"[0-9]*|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+"
_FORMS = {
    mark: re.compile(rf"([+-]?)({_WHOLE.format(group=group)})(?:[{mark}]([0-9]*))?([eE][+-]?[0-9]{{1,4}})? ?(%?)")
    for mark, group in (".,", ",.")
}
CURRENCY = "[$\u20ac\xa3\xa5\u20b9]"
_MONEY = re.compile(rf"([+-]?) ?{CURRENCY} ?([-+]?[0-9.,][^%]*)|([+-]?)([0-9.,][^%]*?) ?{CURRENCY}")
_DEBT = re.compile(rf"\( ?{CURRENCY} ?([0-9.,' ]+)\)|{CURRENCY} ?\(([0-9.,' ]+)\)")


def parse_number(text: str, mark: str) -> float | None:
    """The value of a cell whose decimal mark is ``mark``, or None if it is not a number that way."""
    text = text.strip().translate(_PLAIN).removeprefix("'")
    if money := _MONEY.fullmatch(text):
        text = "".join(money.groups(""))
    elif debt := _DEBT.fullmatch(text):
        text = "-" + "".join(debt.groups("")).strip()
    if text.lower().lstrip("+-") in ("inf", "infinity"):
        return float("-inf" if text[0] == "-" else "inf")
    match = _FORMS[mark].fullmatch(text)
    if not match or not (match[2] or match[3]):
        return None
    sign, whole, fraction, exponent, percent = match.groups("")
    plain = f"{sign}{re.sub('[^0-9]', '', whole)}.{fraction}{exponent}"
    return float(Decimal(plain).scaleb(-2) if percent else plain)


def marks_that_fit(text: str) -> str:
    """The decimal marks under which a cell is a number: both for ``1,234``, only the comma for ``0,5``."""
    return "".join(mark for mark in ".," if parse_number(text, mark) is not None)
