"""PyPSA networks as flow networks. docs/pypsa.md gives the translation."""

import os
from typing import Any

from ...model.errors import InputError
from ...tables.atomic import as_path
from ...tables.source import is_netcdf
from .folders import read_folder
from .live import read_object
from .netcdf import read_netcdf
from .network import PypsaNetwork
from .refusals import refuse_the_unmodelled
from .translation import translate


def from_pypsa(network: Any) -> PypsaNetwork:
    """Translate a ``pypsa.Network``, or the path of its CSV folder or netCDF file, which are read without PyPSA.

    The optimum is PyPSA's ``objective``. Flows are energies per snapshot; ``.tables(result)`` gives them back in
    PyPSA's names and units. Whatever is not modelled raises an :class:`InputError` that names it.
    """
    if not isinstance(network, str | os.PathLike):
        systems = read_object(network)
    elif is_netcdf(path := as_path(network)):
        systems = read_netcdf(path)
    elif (path / "buses.csv").is_file():
        systems = [read_folder(path)]
    else:
        raise InputError(
            f"{path} is neither a netCDF file nor a folder with buses.csv. Write one with PyPSA's export_to_netcdf "
            "or export_to_csv_folder."
        )
    refuse_the_unmodelled(systems)
    return translate(systems)
