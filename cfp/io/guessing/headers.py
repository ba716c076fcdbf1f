"""What a header's words say about its column. The words here are the vocabulary's meanings."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache

from cfp.io.guessing.words import says, words
from cfp.io.tables.values import meaning_of


def _set(meanings: str) -> frozenset[str]:
    return frozenset(meanings.split())


_PART = _set("part parts material component piece pieces")
_MACHINE = _set("machine machines resource tool")
_ORDER = _set("order workorder job lot")
_STEP = _set("operation activity process step")
_SEQUENCE = _set("sequence step position")
_ROUTE = _set("route path machines")
_VOLUME = _set("demand quantity")
_NOT_PLANNED = _set("complete good scrap available component")
_MEASURE = _set(
    "time hours minutes seconds cost rate throughput capacity count available setup cycle weight "
    "size status base unit-load"
)
_WHEN = _set("date start")
_IDENTIFIER = _set("id number name")
_REMARK = _set("description name note group type cell department unit shift")
_KNOWN = (
    _PART | _MACHINE | _ORDER | _STEP | _SEQUENCE | _ROUTE | _VOLUME | _MEASURE | _WHEN | _REMARK
) | (_IDENTIFIER | _set("alternative from to bom parent"))
_ATTRIBUTES = _set("attribute distance year from to due run total shared today lead month")
_TOTAL = re.compile(r"(?:(?:grand|row|column|col|sub)[ -]?)?(\w+?)(?: \w+| ?\(.*\))? ?:?")
_COUNT = re.compile(
    r".+ total|(# ?|#? ?of |no\.? of |number of )(part|machine|op|operation|visit|one)s"
)

# How much a header says for a part or a machine column. Contents add to that or take from it.
PLAIN = 4.0
NAMED = 3.4
MENTIONED = 3.0
LOOSE = 2.0


def part_score(header: str) -> float | None:
    found = set(words(header))
    if found & (_MACHINE | _VOLUME | _MEASURE | _SEQUENCE) or _is_no_name(header):
        return None
    if found & _ROUTE:
        # A route's name can stand for its part.
        return 1.2 if found - _IDENTIFIER == {"route"} else None
    if found & _PART:
        if found - _PART <= _IDENTIFIER | {"of"}:
            if "component" in found:
                return NAMED - 0.1
            return NAMED if found & _set("material name") else PLAIN
        return None if found & _set("group type") else MENTIONED
    if found - _IDENTIFIER == {"bom"}:
        return LOOSE + 0.2
    return LOOSE if order_rank(header) else None


def machine_score(header: str) -> float | None:
    """For the column of a machine, or of a whole route."""
    found = set(words(header))
    others = _VOLUME | _MEASURE - {"available"} | _WHEN | _set("worker unit")
    if found & others or _is_no_name(header):
        return None
    if found & _MACHINE and not found & _PART:
        if not found - _MACHINE <= _IDENTIFIER | {"of"} or found & _set("tool alternative"):
            return MENTIONED - 0.1 * ("alternative" in found)
        # A resource may be a person.
        return NAMED if "name" in found else PLAIN - 0.2 * ("resource" in found)
    if is_route(header):
        return LOOSE + 0.5
    if found & _STEP:
        return LOOSE
    if found - _IDENTIFIER == {"department"}:
        return 1.6
    return 1.0 if found & _SEQUENCE else None


def names_a_machine(label: str) -> bool:
    return says(label, "machine", "machines", "tool", "a-machine")


def names_a_worker(label: str) -> bool:
    return says(label, "worker", "id")


def names_an_operation(header: str) -> bool:
    found = set(words(header))
    return bool(found & _STEP) and found <= _STEP | _IDENTIFIER | _set("description of")


def is_other_machine(header: str) -> bool:
    """Such as "Alternative work centre"."""
    found = set(words(header))
    return "alternative" in found and bool(found & _MACHINE) and not found & _MEASURE


def numbers_routes(header: str) -> bool:
    found = set(words(header)) - _IDENTIFIER - {"of"}
    return found <= _set("alternative route process plan") and found not in (set(), {"process"})


def is_route(header: str) -> bool:
    found = set(words(header))
    return bool(found & _ROUTE or "sequence" in found or found == {"process"})


# The other roles give a rank: 1 for their plain name, more for looser matches, None for no match.


def order_rank(header: str) -> int | None:
    found = set(words(header))
    if found & _ORDER and found - _ORDER <= _IDENTIFIER | _set("production of"):
        return 2 if "lot" in found else 1
    return None


def sequence_rank(header: str) -> int | None:
    found = set(words(header))
    if found & (_MEASURE - {"time"}) or found & _VOLUME:
        return None
    if "time" not in found and found & _SEQUENCE:
        return 1
    if found & _STEP and found - _STEP <= _IDENTIFIER | _set("order of"):
        return 2
    if found & _WHEN:
        return 3 if "start" in found else 4
    return None


def volume_rank(header: str) -> int | None:
    found = set(words(header))
    # A base demand is a scenario, and a base quantity is what a time is for.
    found -= {"size", "base"} if "demand" in found else set()
    is_period = is_numbered(header) and not is_for_a_year(header)
    if is_period or found & (_NOT_PLANNED | _MACHINE | _MEASURE - {"size"}):
        return None
    if "demand" in found:
        return 1
    if found & _set("quantity pieces"):
        return 2
    return 3 if "size" in found and found & _ORDER else None


def counts_pieces_done(header: str) -> bool:
    found = set(words(header))
    if found & (_MEASURE | _WHEN | _set("scrap percent")) or "%" in header:
        return False
    is_a_count = bool(found & _set("quantity pieces parts"))
    return "good" in found or (is_a_count and bool(found & _set("complete produced")))


def ranked(
    titles: Sequence[str], rank: Callable[[str], int | None], taken: Collection[int]
) -> list[list[int]]:
    """The free columns that suit a role, grouped from the best match to the loosest."""
    ranks = {n: rank(title) for n, title in enumerate(titles) if title and n not in taken}
    levels = sorted({level for level in ranks.values() if level})
    return [[n for n in ranks if ranks[n] == level] for level in levels]


def stem(header: str) -> tuple[str, ...] | None:
    """A numbered header's other words, as in "Step 2" and "2nd step"; None if it has no number."""
    found = words(header)
    if sum(word.isdigit() for word in found) != 1 or set(found) & (_MEASURE | _VOLUME):
        return None
    return tuple(w for w in found if not w.isdigit() and w not in _IDENTIFIER | {"ordinal"})


def stem_kind(names: tuple[str, ...]) -> str:
    """What columns with this stem would be: "step", "machine" or "other"."""
    steps = _STEP | _SEQUENCE | _ROUTE
    if names == ("o",) or (set(names) & steps and set(names) <= steps | _MACHINE):
        return "step"
    return "machine" if names and set(names) <= _MACHINE | {"alternative"} else "other"


def numbered_columns(titles: Sequence[str]) -> dict[tuple[str, ...], list[int]]:
    """Each family of columns such as "Step 1", "Step 2", in order, by their shared words."""
    families = defaultdict(list)
    for column, title in enumerate(titles):
        if len(title) < 60 and (shared := stem(title)) is not None:
            number = next(word for word in words(title) if word.isdigit()).lstrip("0")
            families[shared].append((len(number), number, column))
    return {key: [n for *_, n in sorted(each)] for key, each in families.items() if len(each) > 1}


def is_numbered(header: str) -> bool:
    return any(word.isdigit() for word in words(header))


def is_for_a_year(header: str) -> bool:
    """As "Demand 2027" and "Demand year 2" are, but not "Demand 2027-01"."""
    numbers = [word for word in words(header) if word.isdigit()]
    is_a_year = says(header, "year") or any(re.fullmatch(r"(19|20)\d\d", each) for each in numbers)
    return is_a_year and len(numbers) == 1 and not says(header, "a-month")


def _is_no_name(header: str) -> bool:
    return is_numbered(header) or is_total(header)


def is_known(header: str) -> bool:
    """Whether text reads like any table's header."""
    return bool(set(words(header)) & _KNOWN) and not is_numbered(header)


def is_measure(header: str) -> bool:
    return bool(set(words(header)) & (_MEASURE | _VOLUME))


def is_attribute(header: str) -> bool:
    """Whether every word is one for a property of things, and none for a machine."""
    found = set(words(header)) - _set("of per in h s mm kg")
    others = _MEASURE | _VOLUME | _WHEN | _REMARK | _IDENTIFIER | _SEQUENCE | _ATTRIBUTES
    return bool(found & others) and found <= others | _PART | _ORDER | {"operation"}


def is_remark(header: str) -> bool:
    found = set(words(header))
    remarks = _REMARK | {"worker"}
    return bool(found & remarks) and found <= remarks | _PART | _MACHINE | {"of"}


@lru_cache(maxsize=4096)
def is_total(label: str) -> bool:
    if len(label) >= 80:
        return False
    found = _TOTAL.fullmatch(label.casefold())
    return bool((found and meaning_of(found[1]) == "total") or _COUNT.fullmatch(label.casefold()))


def sides(corner: str) -> list[str]:
    """The sides that a matrix's corner names, in order: that of the rows comes first."""
    kinds = dict.fromkeys(_PART | {"job", "p"}, "part") | dict.fromkeys(_MACHINE | {"m"}, "machine")
    named = [] if is_numbered(corner) else [kinds[w] for w in words(corner) if w in kinds]
    return list(dict.fromkeys(named))


def side_of(labels: list[str]) -> str | None:
    """The side whose name most labels carry, as in "Machine 3" or "P17"."""
    sample = labels[:50]
    named = [sides(re.sub(r"\d+", " ", label))[:1] for label in sample]
    for side in ("machine", "part"):
        if named.count([side]) > 0.8 * len(sample):
            return side
    return None
