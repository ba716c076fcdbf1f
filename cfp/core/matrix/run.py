"""A run on a matrix, and what its methods leave for each other and for the result."""

from collections.abc import Callable
from fractions import Fraction
from typing import Literal, TypedDict

from cfp.core.arrays import IntArray
from cfp.core.matrix.solution import Solution
from cfp.core.run import Judge, Progress, Run


class OverlapCertificate(TypedDict):
    kind: Literal["overlap"]
    bound: str
    weight_scale: int


class DualsCertificate(TypedDict):
    kind: Literal["duals"]
    bound: str
    weight_scale: int
    reward: int
    penalty: int
    scale: int
    cell: int
    overflow: int
    machines: dict[str, int]
    parts: dict[str, int]


class MatrixRun(Run[Solution, Fraction]):
    def __init__(
        self,
        judge: Judge[Solution, Fraction],
        time_limit: float | None,
        seed: int = 0,
        threads: int | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        super().__init__(judge, time_limit, seed, threads, progress)
        self.certificate: OverlapCertificate | DualsCertificate | None = None
        # Good designs that a search passed through, each as its machines' cells.
        self.pool: list[IntArray] = []
