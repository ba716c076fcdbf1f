"""Reads saved runs: a comparison's JSON, and the files of a journal."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from cfp.core.comparison.comparison import Comparison
from cfp.core.comparison.merging import check_consistency
from cfp.core.comparison.records import CRITERIA, RunRecord
from cfp.core.errors import InputError, unknown
from cfp.core.run import Progress
from cfp.io.schema import Strict, validated

_Value = Annotated[float, Field(strict=True, ge=-1e100, le=1e100)]
_Seconds = Annotated[float, Field(strict=True, ge=0, le=1e100)]
# Its runs do not say whether their method is exact.
_EXACT_IN_RELEASE_0_2 = ("auto", "colgen", "milp", "two-index")


def _criterion(name: str) -> str:
    if name not in CRITERIA:
        raise ValueError(unknown("objective", name, CRITERIA))
    return name


class _Point(Strict):
    seconds: _Seconds
    value: _Value | None
    bound: _Value | None
    stage: str


class _Run(Strict):
    instance: str
    method: str
    seed: int
    objective: Annotated[str, AfterValidator(_criterion)]
    status: Literal["optimal", "feasible", "infeasible", "unknown", "failed"]
    value: _Value | None
    bound: _Value | None
    seconds: _Seconds | None
    seconds_to_best: _Seconds | None
    error: str | None
    trace: list[_Point]
    design: str | None = None
    tolerance: Annotated[float, Field(ge=0, le=1e-3)] = 0.0
    exact: bool | None = None

    def record(self) -> RunRecord:
        trace = tuple(Progress(**dict(point)) for point in self.trace)
        fields: dict[str, Any] = dict(self) | {"trace": trace}
        if self.exact is None:
            fields["exact"] = self.method.partition(":")[0].strip() in _EXACT_IN_RELEASE_0_2
        return RunRecord(**fields)


class _Saved(Strict):
    """The statistics are left out, as they follow from the runs."""

    runs: list[_Run]
    references: list[_Run]
    interrupted: bool
    version: str | None = None
    conditions: dict[Literal["instances", "methods"], dict[str, dict[str, Any]]] = Field(
        default_factory=dict
    )


def record_from(fields: Mapping[str, Any]) -> RunRecord:
    return validated(_Run, fields).record()


def comparison_from(fields: Mapping[str, Any]) -> Comparison:
    if "runs" not in fields:
        raise InputError("this JSON is no saved comparison: it has no `runs`")
    saved = validated(_Saved, {key: fields[key] for key in _Saved.model_fields if key in fields})
    runs, references = ([run.record() for run in each] for each in (saved.runs, saved.references))
    # Release 0.2 could prove too much. Its files still open, with the runs that show it as failed.
    check_consistency(dict.fromkeys(runs + references, "runs"), may_clash=saved.version == "0.2.0")
    conditions = {str(kind): each for kind, each in saved.conditions.items()}
    return Comparison(tuple(runs), tuple(references), saved.interrupted, conditions=conditions)
