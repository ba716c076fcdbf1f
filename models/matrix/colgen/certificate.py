"""A bound that anyone can recheck: whole-number duals, and pricing run once more.

If no allowed cell scores more than its members' duals + `cell`, then no design scores more than
all the duals + `cell` × the number of cells. Under a size limit a cell may score `overflow`
more for each unit of its overflow, whose total is limited too. The check needs no LP or MIP solver.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from cfp.core.matrix.instance import matrix_of
from cfp.core.matrix.objectives.objective import Linear
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import DualsCertificate, MatrixRun
from cfp.core.numbers import parsed_fraction
from cfp.core.rechecking import Rejected
from cfp.models.matrix.colgen.duals import Duals, score_bound
from cfp.models.matrix.colgen.portfolio import portfolio_for
from cfp.models.matrix.colgen.pricer import Proof
from cfp.models.matrix.colgen.scoring import Scoring
from cfp.models.matrix.colgen.table import IncidenceTable, fits, is_transposed, table_of
from cfp.models.matrix.overlap import overlap_bound


def certificate_of(table: IncidenceTable, linear: Linear, proof: Proof) -> DualsCertificate:
    duals = proof.duals
    instance = table.problem.instance
    by_member = np.zeros(len(table.row_of), np.int64)
    by_member[np.unique(table.row_of, return_index=True)[1]] = duals.rows
    machines, parts = table.sides(by_member, duals.copies[table.class_of])
    return {
        "kind": "duals",
        "bound": str(table.problem.objective.bound(linear, proof.score)),
        "weight_scale": table.problem.objective.weights.scale,
        "reward": linear.reward,
        "penalty": linear.penalty,
        "scale": duals.scale,
        "cell": duals.cell,
        "overflow": duals.overflow,
        "machines": dict(zip(instance.machines, machines.tolist(), strict=True)),
        "parts": dict(zip(instance.parts, parts.tolist(), strict=True)),
    }


def recheck(
    problem: MatrixProblem, certificate: Mapping[str, Any], run: MatrixRun
) -> Fraction | None:
    """The bound that a certificate proves, or None if time ran out. Raises Rejected."""
    if "weight_scale" in certificate or not problem.objective.counts_volumes:
        return _recheck(problem, certificate, run)
    # It is for volumes rounded to the usual decimals, and holds less what was rounded up.
    instance = problem.instance
    usual = MatrixProblem(
        instance, problem.objective.name, problem.limits, matrix_of(instance).usual_weights
    )
    bound = _recheck(usual, certificate, run)
    if bound is None or usual.objective.weights.scale == problem.objective.weights.scale:
        return bound
    degrees = np.diff(problem.matrix.by_part.start).tolist()
    pairs = zip(
        usual.objective.weights.whole.tolist(),
        problem.objective.weights.whole.tolist(),
        strict=True,
    )
    gained = (
        Fraction(a, usual.objective.weights.scale) - Fraction(b, problem.objective.weights.scale)
        for a, b in pairs
    )
    bound -= sum(max(gain, 0) * degree for gain, degree in zip(gained, degrees, strict=True))
    return max(
        problem.objective.ideal,
        Fraction(
            math.ceil(bound * problem.objective.weights.scale), problem.objective.weights.scale
        ),
    )


def _recheck(
    problem: MatrixProblem, certificate: Mapping[str, Any], run: MatrixRun
) -> Fraction | None:
    if certificate.get("kind") == "duals":
        return _recheck_duals(problem, certificate, run)
    is_overlap = certificate.get("kind") == "overlap"
    stated = parsed_fraction(certificate.get("bound")) if is_overlap else None
    if stated is None:
        raise Rejected("its kind is unknown, or its bound is no plain fraction")
    bound = overlap_bound(problem, run)
    if bound is None or run.over:
        return None
    if problem.beats(bound, stated):
        raise Rejected(f"the machines' overlaps give the bound {bound}, not {stated}")
    return bound


def _recheck_duals(
    problem: MatrixProblem, certificate: Mapping[str, Any], run: MatrixRun
) -> Fraction | None:
    try:
        reward, penalty, scale, cell, overflow = (
            _whole(certificate[key]) for key in ("reward", "penalty", "scale", "cell", "overflow")
        )
        machines = np.array([_whole(certificate["machines"][m]) for m in problem.instance.machines])
        parts = np.array([_whole(certificate["parts"][p]) for p in problem.instance.parts])
    except (KeyError, TypeError):
        raise Rejected("a dual is missing or is not a whole number") from None
    linear = Linear(reward, penalty, 0)
    if min(reward, scale, overflow + 1) < 1 or not problem.objective.can_bound_by(linear):
        raise Rejected("its reward, penalty, scale or overflow is out of range")
    if not fits(problem):
        raise Rejected("the instance is too large to have such a certificate")
    by_member, by_copy = (parts, machines) if is_transposed(problem) else (machines, parts)
    table = table_of(problem, by_copy)
    entries = float(problem.objective.total_weight + len(by_member) * len(by_copy))
    if 2.0 * reward * entries >= 2**62:
        raise Rejected("its numbers are too large to check exactly")
    scoring = Scoring(table, linear)
    rows = np.zeros(len(table.sizes), np.int64)
    copies = np.zeros(len(table.copies), np.int64)
    np.add.at(rows, table.row_of, by_member)
    copies[table.class_of] = by_copy
    size = scoring.magnitude(scale, copies)
    if (
        size + np.abs(by_member.astype(float)).sum() + abs(cell) + overflow * len(by_member)
        >= 2**61
    ):
        raise Rejected("its numbers are too large to check exactly")
    duals = Duals(scale, rows, copies, cell, overflow)
    bound = problem.objective.bound(linear, score_bound(table, duals, cell) // scale)
    if str(bound) != certificate.get("bound"):
        raise Rejected(f"its duals give the bound {bound}, not the one stated")
    portfolio = portfolio_for(table, run.threads)
    try:
        finds = portfolio.best_columns(scoring, duals, lambda found: found or run.over)
    except ArithmeticError:
        raise Rejected("its numbers are too large to check exactly") from None
    if len(finds.sets):
        raise Rejected("there is a cell worth more than its duals allow")
    return bound if finds.complete else None


def _whole(value: object) -> int:
    if type(value) is not int or abs(value) >= 2**61:
        raise TypeError
    return value
