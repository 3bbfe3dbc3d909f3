"""The few calls into SCIP's C interface, for what PySCIPOpt does not wrap.

Most set hooks on one model, which run before SCIP copies or writes it, and may refuse. The plugins need none of this to
solve a network, so where the library's symbols cannot be found it is left out.
"""

import ctypes
import functools
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyscipopt.scip
from pyscipopt import Constraint, Model

_OKAY, _INVALID_CALL = 1, -8
_POINTER, _TEXT = ctypes.c_void_p, ctypes.c_char_p
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int)
"""The hooks read none of their arguments, which in C they may leave undeclared."""
_SIGNATURES: dict[str, tuple[Any, list[Any]]] = {
    "SCIPgetCardvalCardinality": (ctypes.c_int, [_POINTER, _POINTER]),
    "SCIPfindConshdlr": (_POINTER, [_POINTER, _TEXT]),
    "SCIPfindPricer": (_POINTER, [_POINTER, _TEXT]),
    "SCIPsetConshdlrCopy": (ctypes.c_int, [_POINTER, _POINTER, _CALLBACK, _POINTER]),
    "SCIPsetPricerCopy": (ctypes.c_int, [_POINTER, _POINTER, _CALLBACK]),
    "SCIPgetNReaders": (ctypes.c_int, [_POINTER]),
    "SCIPgetReaders": (ctypes.POINTER(_POINTER), [_POINTER]),
    "SCIPreaderCanWrite": (ctypes.c_uint, [_POINTER]),
    "SCIPreaderGetExtension": (_TEXT, [_POINTER]),
    "SCIPincludeReaderBasic": (ctypes.c_int, [_POINTER, ctypes.POINTER(_POINTER), _TEXT, _TEXT, _TEXT, _POINTER]),
    "SCIPsetReaderWrite": (ctypes.c_int, [_POINTER, _POINTER, _CALLBACK]),
}
_pending = threading.local()


class Hooks:
    """Must live as long as the model. What a hook raises comes out of the call that the user made."""

    def __init__(self, model: Model) -> None:
        self._library = _library()
        self._scip = _address(model)
        self._callbacks: list[Any] = []

    def before_copy(self, handler: str, hook: Callable[[], None]) -> None:
        """``handler`` names a constraint handler that has no constraints."""
        if self._library is not None:
            found = self._library.SCIPfindConshdlr(self._scip, handler.encode())
            self._library.SCIPsetConshdlrCopy(self._scip, found, self._callback(hook), None)

    def before_pricer_copy(self, pricer: str, hook: Callable[[], None]) -> None:
        """The hook must raise: SCIP goes on to activate the copy of the pricer, and crashes as there is none."""
        if self._library is not None:
            found = self._library.SCIPfindPricer(self._scip, pricer.encode())
            self._library.SCIPsetPricerCopy(self._scip, found, self._callback(hook))

    def before_write(self, hook: Callable[[], None]) -> None:
        """Put a writer that writes nothing ahead of each of SCIP's, which tries them in order."""
        library, scip = self._library, self._scip
        if library is None:
            return
        callback, theirs = self._callback(hook), library.SCIPgetReaders(scip)[: library.SCIPgetNReaders(scip)]
        ours = []
        for extension in [library.SCIPreaderGetExtension(r) for r in theirs if library.SCIPreaderCanWrite(r)]:
            reader = _POINTER()
            if library.SCIPincludeReaderBasic(scip, reader, b"gflow_" + extension, b"", extension, None) == _OKAY:
                library.SCIPsetReaderWrite(scip, reader, callback)
                ours.append(reader.value)
        readers = library.SCIPgetReaders(scip)
        for place, address in enumerate(ours + theirs):
            readers[place] = address

    def _callback(self, hook: Callable[[], None]) -> Any:
        def run() -> int:
            try:
                hook()
            except BaseException as error:
                _pending.error = error
                return _INVALID_CALL
            return _OKAY

        self._callbacks.append(_CALLBACK(run))
        return self._callbacks[-1]


def cardinality_of(model: Model, constraint: Constraint) -> int | None:
    """How many variables a cardinality constraint allows to differ from 0."""
    library = _library()
    return None if library is None else int(library.SCIPgetCardvalCardinality(_address(model), constraint.ptr()))


def _address(model: Model) -> int:
    unwrap = ctypes.PYFUNCTYPE(_POINTER, ctypes.py_object, _TEXT)(("PyCapsule_GetPointer", ctypes.pythonapi))
    return int(unwrap(model.to_ptr(give_ownership=False), b"scip"))


@functools.cache
def _library() -> ctypes.CDLL | None:
    """The SCIP that PySCIPOpt has loaded. On Windows its symbols are found only in the library's own file."""
    module = Path(pyscipopt.scip.__file__)
    for path in (module, *module.parent.parent.glob("pyscipopt.libs/libscip*.dll"), "libscip.dll"):
        try:
            library = ctypes.CDLL(str(path))
            for name, (result, arguments) in _SIGNATURES.items():
                function = getattr(library, name)
                function.restype, function.argtypes = result, arguments
        except (OSError, AttributeError):
            continue
        _pass_errors_on()
        return library
    return None


def _pass_errors_on() -> None:
    """PySCIPOpt turns SCIP's return codes into bare exceptions in one function. Have it raise a hook's instead."""
    module: Any = pyscipopt.scip
    check = module.PY_SCIP_CALL

    def checked(code: int) -> None:
        if code != _OKAY:
            if error := vars(_pending).pop("error", None):
                raise error
            check(code)

    module.PY_SCIP_CALL = checked
