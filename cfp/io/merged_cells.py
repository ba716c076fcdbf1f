"""Makes a merged cell's text hold for all that it covers, except where it is only a heading."""

from collections.abc import Sequence
from typing import TypeAlias

# The first and the last (row, column), from 0.
Merge: TypeAlias = tuple[tuple[int, int], tuple[int, int]]


def fill_merged(rows: list[list[str]], merges: Sequence[Merge]) -> None:
    """Rows and columns with nothing of their own were merged for looks, and stay blank."""
    merges = [
        ((top, left), end)
        for (top, left), end in merges
        if top < len(rows) and left < len(rows[top]) and rows[top][left]
    ]
    if not merges:
        return
    own = [len(row) - row.count("") for row in rows]
    used = {n for row in rows for n, text in enumerate(row) if text}
    banner = _banner_row(rows, merges, own)
    for (top, left), (bottom, right) in merges:
        text = rows[top][left]
        if top == banner and bottom > top:
            rows[top][left] = ""
            rows[top + 1] += [""] * (left + 1 - len(rows[top + 1]))
            rows[top + 1][left] = text
            continue
        is_heading = top == banner or (own[top] == 1 and right > left)
        columns = [left] if is_heading else sorted(n for n in used if left <= n <= right)
        for number in range(top, min(bottom + 1, len(rows))):
            for column in columns if own[number] else ():
                rows[number] += [""] * (column + 1 - len(rows[number]))
                rows[number][column] = text


def _banner_row(rows: list[list[str]], merges: Sequence[Merge], own: list[int]) -> int | None:
    """The upper row of a header of two: each of its cells spans several columns, or both rows."""
    first = next((number for number, count in enumerate(own[:-1]) if count > 1), None)
    spans = [(end[0] - top, end[1] - left) for (top, left), end in merges if top == first]
    if first is None or len(spans) < own[first] or own[first + 1] < 2:
        return None
    has_both = any(down == 1 for down, _ in spans) and any(not down for down, _ in spans)
    return first if has_both and all(down <= 1 for down, _ in spans) else None
