"""Carries an exception across SCIP's C code, which would otherwise swallow it."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from pyscipopt import SCIP_RESULT

from .safety.model_guard import postpone

Callback = TypeVar("Callback", bound=Callable[..., Any])


def guarded(result: Any = None) -> Callable[[Callback], Callback]:
    """On an exception, keep it with the plugin's master, stop the solve, and answer ``result``.

    The answer must claim nothing: a pricer that reports success without a column declares the LP optimal.
    For enforcement that is ``BRANCHED``, with which the node is put off.
    """

    def decorate(callback: Callback) -> Callback:
        @functools.wraps(callback)
        def run(plugin: Any, *args: Any) -> Any:
            if plugin._master._error is None:
                try:
                    return callback(plugin, *args)
                except BaseException as error:
                    plugin._master._error = error
            plugin._master._interrupt()
            if result == SCIP_RESULT.BRANCHED:
                return postpone(plugin.model)
            return {} if result is None else {"result": result}

        return cast(Callback, run)

    return decorate
