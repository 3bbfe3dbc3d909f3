"""Where the blocks live between rounds: on threads of this process."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from ...model.arrays import Floats
from ..threads import Threads
from .block import Block
from .elastic import ElasticBlock


class Request(NamedTuple):
    """For the tangent of a block at the values of its variables, or for its ``values`` there."""

    block: int
    point: Floats
    penalty: float
    values: bool = False

    def put_to(self, block: ElasticBlock) -> Any:
        return (block.values if self.values else block.tangent)(self.point, self.penalty)


class Workers(Protocol):
    def answer(self, requests: Sequence[Request], pulse: Callable[[], None]) -> list[Any]:
        """No two requests are for one block. ``pulse`` is called while they wait, and may raise to give up."""

    def close(self) -> None: ...


class ThreadWorkers:
    def __init__(self, blocks: list[Block], threads: Threads) -> None:
        self._blocks, self._threads = [ElasticBlock(block) for block in blocks], threads

    def answer(self, requests: Sequence[Request], pulse: Callable[[], None]) -> list[Any]:
        return self._threads.watched(lambda request: request.put_to(self._blocks[request.block]), requests, pulse)

    def close(self) -> None:
        self._blocks = []
