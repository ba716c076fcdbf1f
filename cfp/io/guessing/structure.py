"""What a list's columns are by their values alone, which have no language.

A key and a step number are unique together, and the step rises within the key. A machine has few
values, changes along a route, recurs across keys, and has its usual successors. A volume is
constant along a route. Each score is a sum of such signs, weighted by how seldom they mislead.
"""

import re
from collections import Counter
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.io.applying.sequence import NoOrder, step_order
from cfp.io.guessing import headers
from cfp.io.guessing.words import has_meaning
from cfp.io.tables.codes import combined, continued, count_of, first_places, ranks
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import form_of, is_missing, is_plain_mark

SAMPLED_ROWS = 3000
_COLUMNS = 40
_MIN_ROWS = 5
# A column whose numbers fit a key this well is a step number beyond much doubt.
SURE_STEP = 0.85
# A rival within this of the best machine is close.
_CLOSE = 0.8


class Shape(NamedTuple):
    """`parts` and `machines` have the likeliest first. `key` is what one route belongs to."""

    key: int
    parts: list[int]
    step: int | None
    step_fit: float
    machines: list[int]
    score: float


def is_step_number(text: str) -> bool:
    """10, or Op 10; but M10 is a machine."""
    return bool(re.fullmatch(r"((o|op|opn|step|seq) ?)?\d+", text, re.IGNORECASE))


class Structure:
    """`known` are the names in the machines table. Columns in `taken` are left alone."""

    def __init__(
        self, listing: Listing, known: Collection[str] = (), taken: Collection[int] = ()
    ) -> None:
        rows = [row for row in listing.rows[:SAMPLED_ROWS] if row.filled > 1]
        self.listing = listing.with_rows(rows)
        self._known = known
        free = (n for n in range(min(listing.width, 400)) if n not in taken)
        self.columns = [n for n in free if len(self.listing.contents(n).distinct) > 1][:_COLUMNS]
        self.step_keys = cache(self._step_keys_of)
        self.label_look = cache(self._label_look_of)

    def codes(self, column: int) -> IntArray:
        return self.listing.codes(column)[1]

    def key_codes(self, column: int) -> IntArray:
        """A blank continues the key above."""
        texts, codes = self.listing.codes(column)
        return ranks(continued(codes, codes != texts.index(""))) if "" in texts else codes

    def shape(self, part: int | None, machine: int | None) -> Shape | None:
        """The likeliest reading, given the columns that are known. None if there is no list."""
        if len(self.listing.rows) < _MIN_ROWS:
            return None
        keys = [n for n in self.columns if n != machine and self.may_be_key(n)]
        if part is not None:
            keys = [n for n in keys if self._settles(n, part)] or [part]
        shapes = [shape for key in keys if (shape := self._shape(key, part, machine))]
        return max(shapes, key=lambda shape: shape.score, default=None)

    def steps(self, orders: IntArray, but: Collection[int]) -> list[tuple[float, int]]:
        """The columns that could order each key's rows, with their fit, the best first."""
        fits = ((self.step_fit(orders, n), n) for n in self.columns if n not in but)
        return sorted(((fit, n) for fit, n in fits if fit > 0.45), key=lambda pair: -pair[0])

    def machine_scores(
        self, orders: IntArray, step: int | None, but: Collection[int]
    ) -> dict[int, float]:
        rows = self._along_routes(orders, step)
        free = (n for n in self.columns if n not in (step, *but))
        scores = {n: self._machine_score(orders[rows], rows, n, step) for n in free}
        return {n: score for n, score in scores.items() if score > 0}

    def constant_numbers(self, orders: IntArray, but: Collection[int]) -> list[int]:
        """Those that could be a volume: the same along each route, and not written like labels."""
        return [
            n
            for n in self.columns
            if n not in but
            and self.listing.contents(n).are_numbers
            and not has_meaning(self.listing.title(n))
            and count_of(orders, self.codes(n)) == orders.max() + 1
            and self.label_look(n) < 0.45
        ]

    def _shape(self, key: int, part: int | None, machine: int | None) -> Shape | None:
        orders = self.key_codes(key)
        best = None
        taken = [n for n in (key, part, machine) if n is not None]
        steps = self.steps(orders, taken)
        fits = {column: fit for fit, column in steps}
        for fit, step in [*steps[:3], (0.0, None)]:
            if step is None and np.count_nonzero(np.diff(orders)) > 1.2 * orders.max():
                continue
            scores = self.machine_scores(orders, step, [key] if part is None else [key, part])
            if machine is not None:
                scores = {machine: scores.get(machine, 0.0)} if fit or machine in scores else {}
            # Step numbers change along a route and recur too, and are no machines for that.
            scores = {n: each - 10 * max(fits.get(n, 0) - 0.8, 0) for n, each in scores.items()}
            if not scores:
                continue
            likely = sorted(scores, key=scores.__getitem__, reverse=True)
            likely = [n for n in likely if scores[likely[0]] - scores[n] < _CLOSE]
            score = 4 * fit + scores[likely[0]] + 0.3 * self.label_look(key)
            # There are more routes than a route has steps.
            score += min(np.log((orders.max() + 1) ** 2 / len(orders)), 0.5)
            if best is None or score > best.score:
                best = Shape(key, [], step, fit, self._code_first(likely, scores), score)
        return best and best._replace(parts=self._parts(best) if part is None else [part])

    def _code_first(self, likely: list[int], others: Collection[int]) -> list[int]:
        """A description is a function of its code."""
        if self.listing.contents(likely[0]).mostly(lambda text: " " in text, 0.5):
            for column in others:
                is_code = self.listing.contents(column).mostly(lambda text: " " not in text, 1)
                if is_code and self.listing.are_alike(column, likely[0]):
                    return list(dict.fromkeys([column, *likely]))
        return likely

    def may_be_key(self, column: int) -> bool:
        contents = self.listing.contents(column)
        is_amount = contents.are_measurements or headers.is_measure(self.listing.title(column))
        has_groups = 1.3 * (self.key_codes(column).max() + 1) <= len(self.listing.rows)
        return has_groups and not (is_amount or contents.are_dates or self._are_flags(column))

    def _are_flags(self, column: int) -> bool:
        return all(map(is_plain_mark, self.listing.contents(column).distinct[:5]))

    def _settles(self, column: int, other: int) -> bool:
        codes = self.key_codes(column)
        return bool(count_of(codes, self.key_codes(other)) == codes.max() + 1)

    def _parts(self, shape: Shape) -> list[int]:
        """The key, or what it is an order of: a column whose keys share their route."""
        orders = self.key_codes(shape.key)
        machines = self.codes(shape.machines[0])
        rows = self._along_routes(orders, shape.step)
        cuts = np.flatnonzero(np.diff(orders[rows])) + 1
        routes = [tuple(route.tolist()) for route in np.split(machines[rows], cuts)]
        merits = {}
        for column in self.columns:
            if not (self.may_be_key(column) and self._settles(shape.key, column)):
                continue
            owners = self.key_codes(column)[first_places(orders)].tolist()
            repeats = len(owners) - len(set(owners))
            alike = len(owners) - len(set(zip(owners, routes, strict=True)))
            if alike >= 0.7 * repeats:
                is_named = headers.part_score(self.listing.title(column)) or 0
                look = self.label_look(column)
                # Amounts repeat by chance.
                merits[column] = look + is_named + 1.0 * (repeats > (look < 0.45) * len(owners) / 4)
                merits[column] -= 0.3 * (self.listing.codes(column)[0][:3] == ["1", "2", "3"])
        likely = sorted(merits, key=merits.__getitem__, reverse=True) or [shape.key]
        return [likely[0], *(n for n in likely[1:] if self.label_look(n) > 0.2)]

    def _step_keys_of(self, column: int) -> IntArray | None:
        contents = self.listing.contents(column)
        title = self.listing.title(column)
        if headers.is_measure(title) and not headers.sequence_rank(title):
            return None
        if not (contents.mostly(is_step_number, 1) or contents.are_dates):
            return None
        for date_order in ("day-first", "month-first"):
            try:
                return ranks(step_order(self.listing, (column,), date_order).keys)
            except NoOrder:
                continue
        return None

    def step_fit(self, orders: IntArray, column: int) -> float:
        """From 0 to 1. Step numbers rise down the rows, and run alike from key to key."""
        if (keys := self.step_keys(column)) is None:
            return 0.0
        first = combined(orders, keys)[1]
        order = orders[first]
        key = keys[first]
        count = orders.max() + 1
        if len(first) < 1.3 * count or count < 2:
            return 0.0
        listed = np.argsort(order, kind="stable")
        goes_on = np.diff(order[listed]) == 0
        rises = float((np.diff(key[listed]) > 0)[goes_on].mean())
        ordered = np.lexsort((key, order))
        place = np.arange(len(first)) - first_places(order[ordered])[order[ordered]]
        pairs = Counter(zip(place.tolist(), key[ordered].tolist(), strict=True))
        usual = Counter[int]()
        for (at, _), times in pairs.items():
            usual[at] = max(usual[at], times)
        # The share of steps with the usual number for their place, less one a place for chance.
        alike = (usual.total() - len(usual)) / max(len(first) - len(usual), 1)
        fit = max(0.5 * rises + 0.5 * alike, 0.95 * alike, 0.7 * rises**4)
        return fit * self._distinctness(orders, keys, len(first))

    def _distinctness(self, orders: IntArray, keys: IntArray, steps: int) -> float:
        """A key that holds several routes has many machines at one step."""
        if steps == len(orders):
            return 1.0
        varying = (n for n in self.columns if count_of(orders, self.codes(n)) > orders.max() + 1)
        spreads = sorted(count_of(orders, keys, self.codes(n)) for n in varying)
        # The first is the step's own column.
        return float(0.98 * (steps / spreads[min(1, len(spreads) - 1)]) ** 0.7)

    def _along_routes(self, orders: IntArray, step: int | None) -> IntArray:
        """One row for each step, route after route."""
        keys = None if step is None else self.step_keys(step)
        if keys is None:
            return np.argsort(orders, kind="stable")
        first = combined(orders, keys)[1]
        rows: IntArray = first[np.lexsort((keys[first], orders[first]))]
        return rows

    def _machine_score(
        self, orders: IntArray, rows: IntArray, column: int, step: int | None
    ) -> float:
        contents = self.listing.contents(column)
        title = self.listing.title(column)
        if contents.are_dates or contents.are_measurements or self._are_flags(column):
            return 0.0
        if has_meaning(title) and not headers.machine_score(title):
            return 0.0
        codes = self.codes(column)[rows]
        goes_on = np.diff(orders) == 0
        changes = float((np.diff(codes) != 0)[goes_on].mean()) if goes_on.any() else 0.0
        kinds = count_of(codes)
        visits = count_of(orders, codes)
        if changes < 0.5 or kinds == visits:
            return 0.0
        recurs = min(1.0, 2 * (1 - kinds / visits))
        score = 2 * changes + recurs + 1.5 * self.label_look(column) + visits / len(codes)
        score += 2 * _predictability(codes, goes_on)
        score += 0.7 * contents.mostly(headers.names_a_machine, 0.3)
        score += 3 * contents.mostly(self._known.__contains__, 0.6)
        score -= 1.5 * contents.mostly(headers.names_a_worker)
        score -= 2 * sum(map(is_missing, contents.values)) / len(contents.values)
        if step is not None and count_of(self.codes(step)[rows], codes) == count_of(
            self.codes(step)[rows]
        ):
            score -= 1.5
        return max(score - 2.5, 0.0)

    def _label_look_of(self, column: int) -> float:
        """From 0 to 1: codes look most like labels, then names, and then amounts and prose."""
        contents = self.listing.contents(column)
        texts = contents.distinct[:200]
        if not texts:
            return 0.0
        if not contents.are_numbers:
            forms = Counter(map(form_of, texts)).most_common(1)[0][1] / len(texts)
            spaces = sum(text.count(" ") for text in texts) / len(texts)
            return max(0.85 + 0.15 * (forms > 0.5) - 0.2 * spaces, 0.3)
        if not contents.are_whole_numbers:
            return 0.0
        numbers = sorted(int(text[:18]) for text in texts if text.isdecimal())
        gaps = Counter(np.diff(numbers).tolist())
        is_series = len(numbers) > 2 and gaps.most_common(1)[0][1] >= 0.6 * gaps.total()
        is_round = all(number % 5 == 0 for number in numbers)
        is_padded = any(text[0] == "0" and len(text) > 1 for text in texts)
        widths = set(map(len, texts))
        look = 0.15 + 0.15 * (len(widths) == 1) + 0.15 * (min(widths) > 3) + 0.4 * is_padded
        return min(look + 0.35 * (is_series and not is_round) - 0.1 * is_round, 0.8)


def _predictability(codes: IntArray, goes_on: BoolArray) -> float:
    """From 0 to 1: how much fewer the different moves are than among the same values at random."""
    sources = codes[:-1][goes_on]
    targets = codes[1:][goes_on]
    random = np.random.default_rng(0)
    by_chance = np.mean([count_of(sources, random.permutation(targets)) for _ in range(4)])
    return float(np.clip(3 * (1 - count_of(sources, targets) / by_chance), 0, 1))
