"""The account of a search: what each step gained, what work it took, and how much of the budget is left."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from rd_connect.base.workers import Workers


class Step(NamedTuple):
    name: str
    #: The nats by which it shortened the code that it started from.
    gain: float
    work: float


@dataclass(eq=False)
class Ledger:
    """Work is counted and never timed, so neither the machine nor the number of threads changes an answer."""

    workers: Workers
    budget: float = 0.0
    tell: Callable[[str], None] | None = None
    steps: list[Step] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._began = self._recorded = self.workers.work

    @property
    def left(self) -> float:
        return max(self.budget - (self.workers.work - self._began), 0.0)

    def record(self, name: str, before: float, after: float, blocks: int) -> None:
        """The step is charged with all work since the one before it."""
        self.steps.append(Step(name, before - after, self.workers.work - self._recorded))
        self._recorded = self.workers.work
        if self.tell:
            self.tell(f"Searching ({name}): k = {blocks:,}, {after / math.log(2):,.0f} bits")
