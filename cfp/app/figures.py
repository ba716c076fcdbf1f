"""The figures and sentences in which the screens set layouts and questions against each other."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import cfp
from cfp.app.forms import as_typed
from cfp.app.questions import Question
from cfp.app.scoring import name_of, peak_of, set_against
from cfp.app.situation import Situation
from cfp.app.words import OPTIONS, choices_of
from cfp.core.options import Share
from cfp.core.table import amount, cash
from cfp.report.page import picture_of
from cfp.report.plant import facts, floor_plot, money
from cfp.report.plant.layout import layout_context
from cfp.report.templating import TEMPLATES


class Row(NamedTuple):
    """`texts` are for today's layout, the best and the user's."""

    key: str
    title: str
    texts: list[str]


class _Figure(NamedTuple):
    title: str
    of: Callable[[cfp.PlantResult], float | None]
    written: Callable[[float], str]


def rows_of(now: Situation) -> Iterator[Row]:
    """Those that any of the three layouts has a figure for."""
    results = now.today, now.best, now.own.result
    any_one = next((each for each in reversed(results) if each), None)
    if any_one is None:
        return
    figures = _figures(any_one)
    title, _, written = figures.pop(any_one.objective)
    figures = {"value": _Figure(title, lambda result: result.value, written), **figures}
    for key, figure in figures.items():
        values = [None if each is None else figure.of(each) for each in results]
        if key == "value" or any(value is not None for value in values):
            texts = ["–" if value is None else figure.written(value) for value in values]
            yield Row(key, figure.title, texts)


def _figures(result: cfp.PlantResult) -> dict[str, _Figure]:
    """Each objective has one under its name. The result gives only the units."""
    traffic = "Trips" if result.count == "trips" else "Traffic"
    return {
        "moves": _Figure(traffic, lambda r: r.moves, amount),
        "distance": _Figure("Distance (m)", lambda r: r.distance, amount),
        "cost": _Figure(money.titled(result, "Cost"), lambda _: None, cash),
        "relocated": _Figure("Relocated", lambda r: len(r.relocations), amount),
        "bought": _Figure("Bought", lambda r: sum(r.bought.values()) or None, amount),
        "investment": _Figure(money.titled(result, "To spend"), lambda r: r.investment, cash),
        "saving": _Figure(money.titled(result, "Saves a period"), lambda r: r.saving, _signed),
        "payback": _Figure("Payback (periods)", lambda r: r.payback, _periods),
        "load": _Figure("Highest load", peak_of, facts.usage),
    }


def _periods(count: float) -> str:
    return money.periods(count).split()[0]


def _signed(number: float) -> str:
    return "−" * (number < 0) + cash(abs(number))


def summary(now: Situation) -> str:
    """Of the user's layout, which has a result."""
    own = now.own.result
    best = now.best
    assert own is not None
    if own is best:
        return f"This is {name_of(own)}. Move a machine to see what your own idea costs."
    if own.value is None:
        return "Your layout cannot do the work."
    others = [(best.value, name_of(best))] if best else []
    others += [(own.baseline.value, facts.baseline_name(own))] if own.baseline else []
    against = ", and ".join(set_against(own, value or 0, name) for value, name in others)
    noun = {"moves": "traffic"}.get(own.objective, own.objective)
    sentences = [
        f"Your layout {'breaks' if own.violations else 'is within'} the limits.",
        f"Its {noun} is {against}." if against else "",
        "No layout with these pins does better." if own.pin and own.status == "optimal" else "",
    ]
    return " ".join(filter(None, sentences))


def differences(earlier: Question, current: Question) -> list[str]:
    """What has changed since the earlier was answered."""
    found = ["the tables have changed"] if earlier.plant != current.plant else []
    was, is_now = earlier.options, current.options
    for key in (key for key in {**was, **is_now} if was.get(key) != is_now.get(key)):
        if key in OPTIONS:
            before, after = (_as_shown(key, each.get(key)) for each in (was, is_now))
            found.append(f"“{OPTIONS[key].label}” was {before}, and is now {after}")
    return found or ["the limits have changed"]


def _as_shown(key: str, value: object) -> str:
    option = OPTIONS[key]
    if choices := choices_of(option.kind):
        return choices.get(as_typed(option.default if value is None else value), "blank")
    if value is None:
        return "blank"
    return as_typed(value, option.kind) + "%" * isinstance(option.kind, Share)


@lru_cache(maxsize=8)
def layout_html(result: cfp.PlantResult) -> str:
    """The heart of its report."""
    context = layout_context(result)
    if floor_plot.can_be_drawn(result):
        context["floor_plan"] = picture_of(floor_plot.floor, result), floor_plot.caption(result)
    names = "plant/money.html", "plant/layout.html"
    return "".join(TEMPLATES.get_template(name).render(context) for name in names)
