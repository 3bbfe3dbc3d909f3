"""Reads the time steps of a network off its nodes' names. They only guide the solvers, so a wrong guess costs time."""

import re

import numpy as np

from ..model.arrays import Ints
from ..model.network import Network

_DATE = re.compile(r"\.\d{4}-\d\d-\d\d$")
_SAMPLE = 50


def time_steps(network: Network) -> Ints | None:
    """Each node's step from 0, or -1. None unless most names are ``NAME@STEP``, or CALVIN's ``NAME.DATE``.

    Steps that are numbers or dates count in their order, and others as they first appear. A scenario's name is part of
    the step, so scenarios follow one another.
    """
    names = network.node_names.stored
    if not isinstance(names, list):
        return None
    sample = names[:: 1 + len(names) // _SAMPLE]
    if 2 * sum("@" in name for name in sample) > len(sample):
        labels = [name.partition("@")[2] for name in names]
    elif 2 * sum(bool(_DATE.search(name)) for name in sample) > len(sample):
        labels = [name[-10:] if name[-11:-10] == "." else "" for name in names]
    else:
        return None
    steps = [label for label in dict.fromkeys(labels) if label]
    if all(label[0].isdigit() and "@" not in label for label in steps):
        steps.sort(key=lambda label: (len(label), label))
    numbers = {label: number for number, label in enumerate(steps)} | {"": -1}
    return np.fromiter(map(numbers.__getitem__, labels), np.int32, len(labels))
