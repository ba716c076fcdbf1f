"""Self-contained HTML pages, and the shorter form that a notebook shows."""

import base64
from collections.abc import Callable
from typing import Any

from cfp.core.doubts import fold
from cfp.core.outcome import Outcome
from cfp.report import plots
from cfp.report.templating import TEMPLATES


def context_of(
    outcome: Outcome, verdict: str, facts: list[Any], warnings: tuple[str, ...], advice: list[str]
) -> dict[str, Any]:
    has_history = outcome.method != "evaluate" and outcome.value is not None
    shown, minor = fold(warnings)
    return {
        "verdict": verdict,
        "proven": outcome.status == "optimal",
        "facts": facts,
        "notes": [*outcome.violations, *outcome.notes],
        "warnings": shown,
        "minor_warnings": minor,
        "advice": advice,
        "progress": picture_of(plots.progress, outcome) if has_history else None,
    }


def render(template: str, context: dict[str, Any], **more: Any) -> str:
    usual = {"sweep": None, "warnings": (), "minor_warnings": (), "guess": ()}
    return TEMPLATES.get_template(template).render(usual | context | more)


def picture_of(draw: Callable[[Any], Any], subject: Any, kind: str = "svg") -> str:
    content = base64.b64encode(plots.rendered(draw, subject, kind)).decode()
    return f"data:image/{'svg+xml' if kind == 'svg' else kind};base64,{content}"
