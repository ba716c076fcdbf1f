"""A question for the solver, and its answer. An answer is current while its question is asked."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isclose
from typing import Any, NamedTuple

import cfp
from cfp.core.options import options_of
from cfp.core.plant.policy import BUY, Policy
from cfp.core.plant.run import TOLERANCE
from cfp.io.design_options import PLANT_LIMITS

# The keys of a project's design, and their values.
Options = Mapping[str, Any]
# A placement's JSON.
Cells = Sequence[Mapping[str, Any]]
# A design's other options, such as the time limit, say only how the answer is sought.
_OF_THE_PROBLEM = {each.key: each for each in (*PLANT_LIMITS, *options_of(Policy), BUY)}


class Question(NamedTuple):
    """`plant` is a fingerprint. `asked` is the JSON of the options that make the problem."""

    opening: int
    plant: str
    asked: str

    @property
    def options(self) -> dict[str, Any]:
        return dict(json.loads(self.asked))

    def with_options(self, **changed: Any) -> "Question":
        return question_of(self.opening, self.plant, self.options | changed)

    def with_pins(self, pins: Sequence[cfp.Pin]) -> "Question":
        return self.with_options(pin=[pin.to_dict() for pin in pins])


def question_of(opening: int, fingerprint: str, options: Options) -> Question:
    """Options that mean the same give the same question."""
    asked: dict[str, Any] = {}
    for key, option in _OF_THE_PROBLEM.items():
        value = options.get(key)
        if key == "pin" and value:
            asked[key] = sorted(value, key=lambda pin: sorted(pin.items()))
        elif value not in (None, [], option.default):
            asked[key] = int(value) if isinstance(value, float) and value.is_integer() else value
    return Question(opening, fingerprint, json.dumps(asked, sort_keys=True))


def with_problem_of(options: Options, question: Question) -> Options:
    """The question's options, and of the others those that say how to seek its answer."""
    return {k: v for k, v in options.items() if k not in _OF_THE_PROBLEM} | question.options


class Answer(NamedTuple):
    """One that a project had saved has no `result`."""

    value: float | None
    cells: Cells
    result: cfp.PlantResult | None = None


def answer_of(result: cfp.PlantResult) -> Answer:
    cells = [
        {"place": cell.place, "machines": dict(cell.machines), "names": list(cell.names)}
        for cell in result.cells
    ]
    return Answer(result.value, cells, result)


def is_settled(result: cfp.PlantResult | None) -> bool:
    return result is not None and result.status in ("optimal", "infeasible")


def better_of(old: cfp.PlantResult | None, new: cfp.PlantResult) -> cfp.PlantResult:
    """Both answer one question, so either's bound holds for both. In a tie the old layout stays."""
    if old is None or old.status == "unknown":
        return new
    if is_settled(old) or old.value is None:
        return old
    is_tie = new.value is not None and isclose(new.value, old.value, rel_tol=TOLERANCE)
    is_better = new.value is not None and new.value < old.value and not is_tie
    if is_better or (is_tie and _cells(new) == _cells(old)):
        return _with_bound_of(old, new)
    if is_tie:
        old = replace(old, method=new.method, seconds=new.seconds, interrupted=new.interrupted)
    return _with_bound_of(new, old)


def _cells(result: cfp.PlantResult) -> Cells:
    return answer_of(result).cells


def _with_bound_of(other: cfp.PlantResult, result: cfp.PlantResult) -> cfp.PlantResult:
    assert result.value is not None
    if other.bound is None or other.bound <= (result.bound or 0):
        return result
    if other.status == "optimal" or other.bound >= result.value:
        return replace(result, status="optimal", bound=result.value)
    return replace(result, bound=other.bound)
