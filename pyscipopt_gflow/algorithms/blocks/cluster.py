"""Keeps the blocks on the workers of a Dask cluster.

A worker holds its blocks and their bases in a table of this module. A request goes to the worker that had the block
last. Any worker that lacks it says so, and is sent it, so a lost one costs only the bases.
"""

import uuid
import weakref
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from ...model.errors import GflowError, InputError
from .block import Block
from .elastic import ElasticBlock
from .workers import Request

_MOST_LOSSES = 5
"""Of one block's worker, in one round."""
_WAIT = 60
"""Seconds, for a cluster without workers to get one."""

_held: dict[str, dict[int, ElasticBlock]] = defaultdict(dict)


def require_client(executor: Any) -> None:
    if not all(hasattr(executor, name) for name in ("submit", "nthreads", "run")):
        raise InputError(
            f"executor is of type {type(executor).__name__}. Give a dask.distributed.Client. Without one, the blocks "
            "run on threads, whose number is Settings(threads=...)."
        )


class ClusterWorkers:
    """``sent`` counts the blocks that went to a worker."""

    def __init__(self, blocks: list[Block], client: Any) -> None:
        self._blocks, self._client, self._key = blocks, client, uuid.uuid4().hex
        self._owner: dict[int, str] = {}
        self._threads: dict[str, int] = {}
        self.sent = 0
        self.close = weakref.finalize(self, _release, client, self._key)

    def answer(self, requests: Sequence[Request], pulse: Callable[[], None]) -> list[Any]:
        answers: dict[int, Any] = {}
        for _ in range(_MOST_LOSSES):
            tasks = self._submit([request for request in requests if request.block not in answers], pulse)
            try:
                for batch, future in tasks:
                    where, found = self._result(future, pulse)
                    answers |= found
                    for request in batch:
                        self._owner.pop(request.block, None)
                    self._owner |= dict.fromkeys(found, where)
            except BaseException:
                # A task may still be at work on a block, so later ones must not find it.
                self._owner.clear()
                self._client.cancel([future for _, future in tasks])
                raise
            if len(answers) == len(requests):
                return [answers[request.block] for request in requests]
        raise GflowError("The Dask workers keep dying. Give them more memory, or use more blocks.")

    def _submit(self, requests: list[Request], pulse: Callable[[], None]) -> list[tuple[list[Request], Any]]:
        """One task for each thread of each worker."""
        if any(request.block not in self._owner for request in requests):
            self._threads = self._live_workers(pulse)
            self._owner = {block: worker for block, worker in self._owner.items() if worker in self._threads}
        load, batches, tasks = Counter(self._owner.values()), defaultdict(list), []
        for request in requests:
            worker = self._owner.get(request.block) or min(self._threads, key=lambda w: load[w] / self._threads[w])
            load[worker] += request.block not in self._owner
            batches[worker].append(request)
        for worker, own in batches.items():
            threads = min(self._threads.get(worker, 1), len(own))
            for batch in (own[first::threads] for first in range(threads)):
                new = {item.block: self._blocks[item.block] for item in batch if item.block not in self._owner}
                self.sent += len(new)
                task = _Task(self._key, batch, new)
                future = self._client.submit(
                    task, key=f"gflow-{uuid.uuid4().hex}", workers=[worker], allow_other_workers=True
                )
                tasks.append((batch, future))
        return tasks

    def _live_workers(self, pulse: Callable[[], None]) -> dict[str, int]:
        for _ in range(2 * _WAIT):
            if self._client.status != "running":
                raise GflowError("The Dask client is closed. Keep it open until you have read the result.")
            if threads := self._client.nthreads():
                return dict(threads)
            pulse()
            with suppress(TimeoutError):
                self._client.wait_for_workers(1, timeout=0.5)
        raise GflowError(f"The Dask cluster has had no worker for {_WAIT} seconds. Start some, or leave out executor.")

    def _result(self, future: Any, pulse: Callable[[], None]) -> tuple[str, dict[int, Any]]:
        """Nothing, if the task went down with its workers."""
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        while True:
            try:
                return future.result(timeout=0.5)
            except TimeoutError:
                pulse()
                self._live_workers(pulse)
            except (KilledWorker, CancelledError):
                return "", {}


class _Task:
    """Dask would search the arguments of a plain function for futures, item by item."""

    def __init__(self, key: str, requests: list[Request], new: dict[int, Block]) -> None:
        self._key, self._requests, self._new = key, requests, new

    def __call__(self) -> tuple[str, dict[int, Any]]:
        from distributed import get_worker

        held = _held[self._key]
        held.update({number: ElasticBlock(block) for number, block in self._new.items()})
        found = {item.block: item.put_to(held[item.block]) for item in self._requests if item.block in held}
        return get_worker().address, found


def _forget(key: str) -> None:
    _held.pop(key, None)


def _release(client: Any, key: str) -> None:
    if client.status == "running":
        with suppress(OSError, RuntimeError):
            client.run(_forget, key, on_error="ignore")
