"""Decides whether the value cuts work on the whole network or on blocks, and puts their plugins into a model."""

from collections.abc import Mapping
from typing import Any

from pyscipopt import Model, Variable

from ..algorithms.designs.dicuts import is_fixed_charge
from ..algorithms.reductions.expansion import Expansion
from ..model.control import Control
from ..model.network import Network
from ..model.settings import Settings
from ..plugins import DicutSeparator, ValueCutHandler, ValueMaster
from ..plugins.master.block_master import BlockMaster
from ..plugins.rows.block_cuts import BlockCutHandler
from .choice import blocks_for


def value_master(
    model: Model,
    network: Network,
    designs: Mapping[str, Variable] | None,
    settings: Settings | None,
    start: Any,
    executor: Any,
    control: Control | None = None,
) -> ValueMaster | BlockMaster:
    """A master with its handler included. ``control`` is given if the model is ours alone."""
    sound = isinstance(network, Network) and isinstance(settings, Settings | None)
    homes = blocks_for(Expansion(network).network, settings, executor is not None) if sound else None
    if homes is None:
        whole = ValueMaster(model, network, designs=designs, settings=settings, _control=control)
        ValueCutHandler(whole).include()
        if whole.formulation.settings.dicut_rows and is_fixed_charge(whole.formulation.sizing):
            DicutSeparator(whole).include()
        return whole
    options: dict[str, Any] = {"barrier": start != "none", "client": executor, "control": control}
    master = BlockMaster(model, network, homes, designs=designs, settings=settings, **options)
    BlockCutHandler(master).include()
    return master
