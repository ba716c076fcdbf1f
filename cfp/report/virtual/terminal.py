"""A plan as plain text."""

from cfp.core.virtual.result import VirtualResult
from cfp.report.terminal import fact_lines, joined, remarks, titled
from cfp.report.virtual import facts


def plan_text(result: VirtualResult) -> str:
    blocks = [
        f"{facts.headline(result)} {facts.verdict(result)}",
        fact_lines(facts.summary(result)),
    ]
    return joined([*blocks, *titled(facts.tables(result)), remarks(result, [])])
