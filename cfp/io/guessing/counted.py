"""Which format a file of numbers has. The evidence is that it parses to its last number."""

from itertools import chain

from cfp.core.errors import InputError
from cfp.io.applying.texts import READERS
from cfp.io.benchmark_formats.job_shops import is_flexible_job
from cfp.io.benchmark_formats.lines import Line, lines_of
from cfp.io.benchmark_formats.matrices import with_counts_on_one_line
from cfp.io.draft import Draft
from cfp.io.findings import Findings

_MEANINGS = {
    "flexible": "a flexible job shop",
    "jobshop": "a job shop",
    "classic": "a line a machine with its parts",
    "tools": "a tool matrix",
}
# So many lines that start 1, 2, 3, ... are no accident.
_NUMBERED_BEYOND_DOUBT = 4
_HEAD = 200_000


def resemblance(text: str) -> str | None:
    """The layout that text looks like, which is the one whose errors to report if none fits.

    "matrix" is a 0/1 matrix under its two counts. None is for text that opens with no counts.
    """
    head = text[:_HEAD].rpartition("\n")[0] if len(text) > _HEAD else text
    lines = with_counts_on_one_line(lines_of(head))
    if not lines or len(lines[0].words) not in (2, 3):
        return None
    header = lines[0].words
    rows = [line.words for line in lines[1:]]
    is_binary = all(set(row) <= {"0", "1"} for row in rows)
    if len(header) == 3:
        if is_binary and rows:
            has_size = str(len(rows[0])) == header[0] or str(len(rows)) == header[1]
            return (
                "tools"
                if has_size and header != ["1", "2", "3"] and "1" not in header[:2]
                else None
            )
        if all(len(row) == len(rows[0]) for row in rows) and header == ["1", "2", "3"]:
            return None
        return "flexible" if _has_flexible_jobs(lines) else None
    if is_binary and set(header) <= {"0", "1"} and all(len(row) == 2 for row in rows):
        return None
    if is_binary and any(len(row) > 2 for row in rows):
        return "matrix"
    counts_up = _numbered(lines)
    if _has_flexible_jobs(lines) and (counts_up < len(rows) or not _attempt("classic", lines)):
        return "flexible"
    if counts_up == len(rows):
        return "jobshop" if _attempt("jobshop", lines) and "0" in chain(*rows) else "classic"
    paired = sum(len(row) % 2 == 0 for row in rows)
    all_differ = len({row[0] for row in rows}) == len(rows) and "0" not in {r[0] for r in rows}
    if all_differ and paired < len(rows) - 1:
        return "classic"
    return "jobshop" if paired >= len(rows) - 1 and counts_up < 0.6 * len(rows) else "classic"


def _numbered(lines: list[Line]) -> int:
    return sum(line.words[0].lstrip("0") == str(number) for number, line in enumerate(lines))


def _has_flexible_jobs(lines: list[Line]) -> bool:
    jobs = lines[1:21]
    if 2 * sum(map(is_flexible_job, jobs)) > len(jobs):
        return True
    # Jobs that run over several lines; three columns all the way down are a table.
    return any(len(line.words) != 3 for line in jobs) and _attempt("flexible", lines) is not None


def _attempt(layout: str, lines: list[Line]) -> Draft | None:
    try:
        return READERS[layout](lines)
    except InputError:
        return None


def likeliest_layout(text: str, layout: str, findings: Findings) -> str:
    """`layout` is what the text resembles. The others are tried too."""
    if layout == "tools":
        return layout
    lines = lines_of(text)
    order = dict.fromkeys([layout, "flexible", "jobshop", "classic"])
    chosen, *rivals = [name for name in order if _attempt(name, lines)] or [layout]
    if chosen != layout:
        # A damaged file of one format can be a sound one of another, so this is only offered.
        try:
            READERS[layout](lines)
        except InputError as fault:
            offer = f"if it is {_MEANINGS[chosen]}, set --layout {chosen}"
            raise InputError(f"{fault} ({offer})") from None
    if chosen != "classic" or _numbered(lines) < _NUMBERED_BEYOND_DOUBT:
        for rival in rivals:
            findings.rival(
                f"This was read as {_MEANINGS[chosen]}, but is also sound as {_MEANINGS[rival]}; "
                f"for that, set --layout {rival}."
            )
    return chosen
