"""Truth values as people and spreadsheets spell them."""

import re
import unicodedata

TRUTH_REMEDY = "Write true or false. Also read are yes and no, 1 and 0, and x for true; empty is false."

_WORDS = {**dict.fromkeys(["true", "yes", "x", "1"], True), **dict.fromkeys(["false", "no", "", "0"], False)}
_WITH_DECIMALS = re.compile(r"([01])[.,]0+")


def parse_truth(text: str) -> bool | None:
    """The value of a cell, in any letter case, or None if it is not a truth value."""
    word = unicodedata.normalize("NFKC", text).strip().removeprefix("'").casefold()
    number = _WITH_DECIMALS.fullmatch(word)
    return _WORDS.get(number[1] if number else word)
