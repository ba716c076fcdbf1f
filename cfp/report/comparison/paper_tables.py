"""A comparison as a paper prints it: a row for each instance, and a column for each method."""

import re
from collections import defaultdict
from collections.abc import Callable

from cfp.core.comparison.comparison import Comparison, known_by_instance
from cfp.core.comparison.records import Known, extreme
from cfp.core.comparison.summaries import Summary, mean_of
from cfp.report.comparison.facts import formats_of
from cfp.report.text_tables import latex_text, tabular
from cfp.report.wording import figures, percent_up

_NONE = "--"
_FILE = re.compile(r"(^|(?<==))[^=]*\.py:")


class PaperTables:
    def __init__(self, comparison: Comparison) -> None:
        self._known = known_by_instance(comparison)
        self._rows: dict[str, dict[str, Summary]] = defaultdict(dict)
        for each in comparison.summaries:
            self._rows[each.instance][each.method] = each
        self._methods = list(dict.fromkeys(each.method for each in comparison.summaries))
        self._exact = list(
            dict.fromkeys(each.method for each in comparison.summaries if each.exact)
        )
        self._value_format, mean_format = formats_of(comparison)
        has_means = any(each.runs > 1 for each in comparison.summaries)
        self._mean_format = mean_format if has_means else self._value_format

    def values(self) -> str:
        body = []
        for name, row in self._rows.items():
            known = self._known[name]
            whole = (each.mean for each in row.values() if not each.failed)
            best = extreme(whole, known.criterion.maximise)
            cells = [self._mean(row.get(method), known, best) for method in self._methods]
            body.append([latex_text(name), self._optimum(known), *cells])
        feet = [
            self._foot("Mean gap", lambda each: each.gap_to_best_bound, ".2%"),
            self._foot("Hit rate", lambda each: each.hit_rate, ".0%"),
            self._foot("Mean time (s)", lambda each: each.seconds, ".2f"),
        ]
        title = "Mean values, the best in bold. A star marks a mean that leaves out failed runs."
        header = ["Instance", "Optimum", *_headings(self._methods)]
        return tabular(title, "l" + "r" * (len(header) - 1), [header], body, feet)

    def bounds(self) -> str | None:
        """None if no method is exact."""
        if not self._exact:
            return None
        body = []
        for name, row in self._rows.items():
            cells = [cell for method in self._exact for cell in self._proof(row.get(method))]
            body.append([latex_text(name), self._optimum(self._known[name]), *cells])
        spans = [rf"\multicolumn{{3}}{{c}}{{{heading}}}" for heading in _headings(self._exact)]
        names = ["Instance", "Optimum", *["Bound", "Gap", "Time (s)"] * len(self._exact)]
        columns = "l" + "r" * (len(names) - 1)
        return tabular("Each exact method's own bound", columns, [["", "", *spans], names], body)

    def _optimum(self, known: Known) -> str:
        """Or else the tightest bound, so marked."""
        if known.bound is None:
            return _NONE
        if known.are_equal(known.value, known.bound):
            return format(known.bound, self._value_format)
        relation = r"\le" if known.criterion.maximise else r"\ge"
        return f"${relation}$~{self._bound(known.value, known.bound)}"

    def _bound(self, value: float | None, bound: float) -> str:
        """Rounded so that it claims no more than was proven."""
        if value is None or value == bound:
            return format(bound, self._value_format)
        return figures(value, bound, lambda number: format(number, self._value_format))[1]

    def _mean(self, summary: Summary | None, known: Known, best: float | None) -> str:
        if summary is None or summary.mean is None:
            return _NONE
        text = format(summary.mean, self._mean_format)
        if summary.failed:
            return text + r"\rlap{$^*$}"
        return rf"\textbf{{{text}}}" if known.are_equal(summary.mean, best) else text

    def _proof(self, summary: Summary | None) -> list[str]:
        if summary is None or summary.seconds is None:
            return [_NONE] * 3
        bound = _NONE if summary.bound is None else self._bound(summary.best, summary.bound)
        gap = _NONE if summary.gap is None else latex_text(percent_up(summary.gap))
        return [bound, gap, f"{summary.seconds:.2f}"]

    def _foot(self, label: str, measure: Callable[[Summary], float | None], spec: str) -> list[str]:
        """A mean of only some instances would mislead."""
        cells = []
        for method in self._methods:
            numbers = [
                measure(row[method]) if method in row else None for row in self._rows.values()
            ]
            cells.append(_NONE if None in numbers else latex_text(format(mean_of(numbers), spec)))
        return [label, "", *cells]


def _headings(methods: list[str]) -> list[str]:
    """A variant's settings stand under its method. A function's file is left out, if it can be."""
    short = [_FILE.sub("", method) for method in methods]
    names = short if len(set(short)) == len(short) else methods
    return [_stacked(list(map(latex_text, name.split(":")))) for name in names]


def _stacked(lines: list[str]) -> str:
    if len(lines) == 1:
        return lines[0]
    return r"\begin{tabular}[t]{@{}r@{}}" + r" \\ ".join(lines) + r"\end{tabular}"
