"""The best-first tree that every branch and price here is searched by.

Invariant: every design that beats the incumbent lies in an open node, and is within that node's
bound. So the best of those bounds, or the incumbent's value if none beats it, is a valid bound at
any moment, and the search can stop and go on.
"""

import heapq
import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from cfp.core.run import Run

Node = TypeVar("Node")


class BestFirstTree(ABC, Generic[Node]):
    """Of nodes with equal bounds the newest comes first, so the search dives."""

    def __init__(self, run: Run[Any, Any]) -> None:
        self.run = run
        self._heap: list[tuple[Any, int, Node]] = []
        self._serial_numbers = itertools.count()

    @abstractmethod
    def _priority(self, node: Node) -> Any:
        """The less this is, the better the designs that the node's bound allows."""

    @abstractmethod
    def _can_improve(self, node: Node) -> bool:
        """Whether work on the node could still give a better design or bound."""

    @abstractmethod
    def _process(self, node: Node) -> list[Node]:
        """What is left of a node: nothing, itself to go on with, or its children."""

    @abstractmethod
    def _publish_bound(self) -> None:
        """Give the run the bound of the open nodes."""

    @property
    def best_open(self) -> Node | None:
        return self._heap[0][-1] if self._heap else None

    @property
    def open_count(self) -> int:
        return len(self._heap)

    def advance(self, should_pause: Callable[[], bool] = lambda: False) -> None:
        """Until no node can improve, or the run is over. `should_pause` is asked between nodes."""
        while not self.run.over:
            node = self.best_open
            if node is None or not self._can_improve(node):
                self._publish_bound()
                return
            if should_pause():
                return
            heapq.heappop(self._heap)
            remainder = [node]
            try:
                remainder = self._process(node)
            finally:
                # A node whose work was cut short stays open.
                for each in remainder:
                    self._push(each)
            self._publish_bound()

    def _push(self, node: Node) -> None:
        heapq.heappush(self._heap, (self._priority(node), -next(self._serial_numbers), node))
