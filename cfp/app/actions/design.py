"""The third step: the options, and the runs that design for them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cfp.app.actions.registry import Number, action
from cfp.app.document import MAX_POINTS, Span
from cfp.app.forms import value_of, with_options
from cfp.app.questions import with_problem_of
from cfp.app.runs import runs_for
from cfp.app.scoring import limits_for
from cfp.app.situation import Situation
from cfp.app.state import State
from cfp.core.errors import InputError, unknown
from cfp.core.options import Whole
from cfp.core.plant.sweep import SWEPT

_USUAL_SPANS = {"relocate": (0, 6), "max_machines": (4, 10), "buy": (0, 3)}
_USUAL_BUDGET = 100_000
_MOST = 10**15 - 1


@action
def options(now: Situation, **typed: str) -> State:
    document = now.document
    span = _span(now, typed)
    shows_curve = document.shows_curve and span.option == document.span.option
    return now.state.saying(
        options=with_options(document.options, typed),
        span=span,
        shows_curve=shows_curve and not span.is_too_long,
    )


@action
def design(now: Situation, **typed: str) -> State:
    then = _with(now, typed, takes_own=False)
    return replace(then.state, runs=runs_for(then, [then.question]))


@action
def sweep(now: Situation, **typed: str) -> State:
    then = _with(now, typed, shows_curve=True)
    if then.document.span.is_too_long:
        raise InputError(f"A curve has up to {MAX_POINTS:,} points. Take larger steps.")
    return replace(then.state, runs=runs_for(then, then.points.values()))


@action
def point(now: Situation, value: Number) -> State:
    """It changes the one option that the curve varies."""
    typed = {now.document.span.option: str(value)}
    return now.state.saying(options=with_options(now.document.options, typed), takes_own=False)


@action
def earlier_limits(now: Situation) -> State:
    """Those of the answer that is out of date."""
    if now.out_of_date is None:
        return now.state
    return now.state.saying(options=with_problem_of(now.document.options, now.out_of_date))


@action
def stop(now: Situation) -> State:
    """The solver hands over its best, which is kept like any answer."""
    return replace(now.state, runs=())


def _with(now: Situation, typed: Mapping[str, str], **fields: Any) -> Situation:
    """The form and these fields are one step of the history. Options at odds are refused."""
    document = options(now, **typed).document
    assert document is not None
    then = now.of(now.state.with_document(replace(document, **fields)))
    limits_for(then.plant, document.options)
    return then


def _span(now: Situation, typed: Mapping[str, str]) -> Span:
    """One end that passes the other takes it along, so that each can be typed by itself."""
    span = now.document.span
    option = typed.get("swept", span.option)
    if option not in SWEPT:
        raise InputError(unknown("option to vary", option, SWEPT))
    if option != span.option:
        span = _usual_span(now, option)
    least = int(option == "max_machines")
    controls = {"first": ("“from”", least), "last": ("“to”", least), "step": ("The step", 1)}
    for key, (name, lowest) in controls.items():
        if key in typed:
            span = span._replace(**{key: value_of(Whole(lowest, _MOST), typed[key], name)})
    if "last" in typed:
        return span._replace(first=min(span.first, span.last))
    return span._replace(last=max(span.first, span.last))


def _usual_span(now: Situation, option: str) -> Span:
    """Budgets go in round steps, to about twice the present one."""
    if option in _USUAL_SPANS:
        return Span(option, *_USUAL_SPANS[option])
    most = min(2 * (now.document.options.get("budget") or _USUAL_BUDGET / 2), _MOST / 2)
    unit = 10 ** max(math.floor(math.log10(most / 8)), 0)
    step = max(round(most / 8 / unit), 1) * unit
    return Span(option, 0, 8 * step, step)
