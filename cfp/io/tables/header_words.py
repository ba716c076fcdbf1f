"""What a header's words say about its column."""

import re
import unicodedata
from functools import lru_cache


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_PART = _set(
    "part parts item items product products sku material component components article pn "
    "partno partnumber partid itemno teil teile artikel produkt materialnummer teilenummer "
    "artikelnummer piece pieces produit pieza producto peca"
)
_MACHINE = _set(
    "machine machines resource workcenter workcentre wc station workstation equipment tool "
    "wctr machineid machineno maschine maschinen arbeitsplatz maquina macchina poste"
)
_PLACE = _set("location department dept area kostenstelle stnfam")
_WORKER = _set("worker workers operator employee user person staff emp mitarbeiter")
_ALTERNATIVE = _set("alternative alternatives alternate alt variant")
_ORDER = _set("order case job workorder wo lot batch auftrag")
_STEP = _set("operation op oper opn activity process step stage task vorgang arbeitsgang")
_SEQUENCE = _set("seq sequence step position pos opno opseq folge reihenfolge")
_ROUTE = _set("route routes routing path flow machines operations steps processes arbeitsplan")
_PART_VOLUME = _set("volume volumes vol demand annual yearly forecast bedarf jahresbedarf")
_VOLUME = _PART_VOLUME | _set("quantity qty units pcs menge stuckzahl quantite cantidad")
_NOT_PLANNED = _set("completed complete rejected scrap scrapped mrb good done machines available")
_MEASURE = _set(
    "time times hours hrs minutes min mins duration cost price rate capacity count available "
    "setup cycle span weight zeit size status"
)
_WHEN = _set("timestamp start started begin date datetime")
_IDENTIFIER = _set("id no nr num number name code key ref nummer org concept")
_REMARK = _set(
    "description desc name note notes comment comments remark remarks family type group cell "
    "customer owner location department unit value shift operator legend meaning bezeichnung"
)
_KNOWN = (
    _PART | _MACHINE | _ORDER | _STEP | _SEQUENCE | _ROUTE | _VOLUME | _MEASURE | _WHEN | _REMARK
) | (_IDENTIFIER | _ALTERNATIVE | _set("from to bom"))
_ATTRIBUTES = _set(
    "from to length width height depth diameter thickness dimensions mass due priority release "
    "processing run total each shared today lead stock year month source target distance"
)
# The standard field names of SAP, Odoo and XES logs, in the words that people use.
_FIELDS = {
    "matnr": "part",
    "plnbez": "part",
    "maktx": "description",
    "aufnr": "order",
    "plnnr": "routing number",
    "plnal": "alternative",
    "vornr": "sequence",
    "ltxa1": "operation description",
    "arbpl": "work center",
    "arbid": "work center name",
    "gamng": "quantity",
    "psmng": "quantity",
    "mgvrg": "quantity",
    "vgw01": "setup time",
    "vgw02": "run time",
    "production_id": "order",
    "time_cycle": "run time minutes",
    "time_cycle_manual": "run time minutes",
    "concept:name": "activity",
}
_MACHINE_NAMES = _MACHINE - {"resource"} | _set(
    "lathe mill milling turning drill drilling saw press oven furnace grinder grinding cnc laser "
    "weld welder welding washer wash paint robot hmc vmc edm"
)
_TOTAL = re.compile(
    r"((grand|row|column|col|sub)[ -]?)?(totals?|sums?|count|summe|gesamt|σ)( \w+| ?\(.*\))? ?:?"
    r"|.+ total|(# ?|#? ?of |no\.? of |number of )(part|machine|op|operation|visit|one)s"
)


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """Lower-case words and numbers, without accents or a unit in brackets."""
    # SAP puts the table's name in front. A second column of one name gets ".1" from pandas.
    field = re.sub(r"^[a-z]{4}[-_~.](?=[a-z]{3}\w\w$)", "", header.casefold())
    header = _FIELDS.get(field) or re.sub(r"(?<=[^\W\d]{5})\.\d$", "", header)
    text = re.sub(r"\(.*?\)|\[.*?\]", " ", header[:200])
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    text = re.sub(r"work[\W_]*(center|centre|station|order|ctr)", r"work\1", text)
    found = re.findall(r"[^\W\d_]+|\d+", text.replace("workctr", "workcenter"))
    return tuple(piece for word in found for piece in _pieces(word))


def _pieces(word: str) -> tuple[str, ...]:
    """Split known words that were run together, as in BATCHSIZE."""
    if word not in _KNOWN and len(word) < 40:
        for cut in range(len(word) - 2, 1, -1):
            if word[:cut] in _KNOWN and set(rest := _pieces(word[cut:])) <= _KNOWN:
                return (word[:cut], *rest)
    return (word,)


def same(first: str, second: str) -> bool:
    return "".join(first.casefold().split()) == "".join(second.casefold().split())


# How much a header says for a part or a machine column. Contents add to that or take from it.
PLAIN, NAMED, MENTIONED, LOOSE = 4.0, 3.4, 3.0, 2.0


def part_score(header: str) -> float | None:
    found = set(words(header))
    if found & (_MACHINE | _VOLUME | _MEASURE | _SEQUENCE) or _is_no_name(header):
        return None
    if found & _ROUTE:
        # A route's name can stand for its part.
        return 1.2 if found - _IDENTIFIER in ({"route"}, {"routing"}) else None
    if found & _PART:
        if found - _PART <= _IDENTIFIER:
            return NAMED if found & _set("material component components name") else PLAIN
        return None if found & _set("family group type") else MENTIONED
    if found - _IDENTIFIER == {"bom"}:
        return LOOSE + 0.2
    return LOOSE if order_rank(header) else None


def machine_score(header: str) -> float | None:
    """For the column of a machine, or of a whole route."""
    found = set(words(header))
    if found & (_VOLUME | _MEASURE - {"available"} | _WHEN | _WORKER) or _is_no_name(header):
        return None
    if found & _MACHINE and not found & _PART:
        if not found - _MACHINE <= _IDENTIFIER or "tool" in found or found & _ALTERNATIVE:
            return MENTIONED - 0.1 * bool(found & _ALTERNATIVE)
        # A resource may be a person.
        return NAMED if "name" in found else PLAIN - 0.2 * ("resource" in found)
    if is_route(header):
        return LOOSE + 0.5
    if found & _STEP:
        return LOOSE
    if found & _PLACE and found - _PLACE <= _IDENTIFIER:
        return 1.6
    return 1.0 if found & _SEQUENCE else None


def says(header: str, *some: str) -> bool:
    return not set(words(header)).isdisjoint(some)


def names_a_machine(label: str) -> bool:
    return not _MACHINE_NAMES.isdisjoint(words(label))


def names_a_worker(label: str) -> bool:
    return not (_WORKER | {"id"}).isdisjoint(words(label))


def names_an_operation(header: str) -> bool:
    found = set(words(header))
    return bool(found & _STEP) and found <= _STEP | _IDENTIFIER | {"description", "desc"}


def is_other_machine(header: str) -> bool:
    """Such as "Alternative work centre"."""
    found = set(words(header))
    return bool(found & _ALTERNATIVE and found & _MACHINE) and not found & _MEASURE


def numbers_routes(header: str) -> bool:
    found = set(words(header)) - _IDENTIFIER
    return (
        bool(found)
        and found <= _ALTERNATIVE | _set("route routing process plan")
        and found != {"process"}
    )


# The other roles give a rank: 1 for their plain name, more for looser matches, None for no match.


def is_route(header: str) -> bool:
    found = set(words(header))
    return bool(found & _ROUTE or found & _set("seq sequence") or found == {"process"})


def order_rank(header: str) -> int | None:
    found = set(words(header))
    if found & _ORDER and found - _ORDER <= _IDENTIFIER | _set(
        "production manufacturing shop prod"
    ):
        return 2 if found & _set("lot batch") else 1
    return None


def sequence_rank(header: str) -> int | None:
    found = set(words(header))
    if found & (_MEASURE - {"time"}) or found & _VOLUME:
        return None
    if "time" not in found and found & _SEQUENCE:
        return 1
    if found & _STEP and found - _STEP <= _IDENTIFIER | {"order"}:
        return 2
    if found & _WHEN:
        return 3 if found & _set("start started begin") else 4
    return None


def volume_rank(header: str) -> int | None:
    found = set(words(header))
    if found & (_NOT_PLANNED | _MACHINE | _MEASURE - {"size"}) or _is_numbered(header):
        return None
    if found & _PART_VOLUME:
        return 1
    return (
        2 if found & (_VOLUME | {"pieces"}) else 3 if "size" in found and found & _ORDER else None
    )


def is_part_volume(header: str) -> bool:
    """Whether the column is the part's whole volume, rather than one order's quantity."""
    return bool(set(words(header)) & _PART_VOLUME)


def stem(header: str) -> tuple[str, ...] | None:
    """A numbered header's other words, as in "Step 2" and "2nd step"; None if it has no number."""
    found = words(header)
    if sum(word.isdigit() for word in found) != 1 or set(found) & (_MEASURE | _VOLUME):
        return None
    return tuple(w for w in found if not w.isdigit() and w not in _set("st nd rd th") | _IDENTIFIER)


def stem_kind(names: tuple[str, ...]) -> str:
    """What columns with this stem would be: "step", "machine" or "other"."""
    if names == ("o",) or (
        set(names) & (_STEP | _SEQUENCE | _ROUTE)
        and set(names) <= _STEP | _SEQUENCE | _MACHINE | _ROUTE
    ):
        return "step"
    return "machine" if names and set(names) <= _MACHINE | _ALTERNATIVE else "other"


def _is_numbered(header: str) -> bool:
    return any(word.isdigit() for word in words(header))


def _is_no_name(header: str) -> bool:
    return _is_numbered(header) or is_total(header)


def is_known(header: str) -> bool:
    """Whether text reads like any table's header."""
    return bool(set(words(header)) & _KNOWN) and not _is_numbered(header)


def is_measure(header: str) -> bool:
    return bool(set(words(header)) & (_MEASURE | _VOLUME))


def is_attribute(header: str) -> bool:
    """Whether every word is one for a property of things, and none for a machine."""
    found = set(words(header)) - _set("of per in h s mm kg")
    others = _MEASURE | _VOLUME | _WHEN | _REMARK | _IDENTIFIER | _SEQUENCE | _ATTRIBUTES
    return bool(found & others) and found <= others | _PART | _ORDER | _set("op operation")


def is_remark(header: str) -> bool:
    found = set(words(header))
    return bool(found & _REMARK) and found <= _REMARK | _PART | _MACHINE


@lru_cache(maxsize=4096)
def is_total(label: str) -> bool:
    return len(label) < 80 and bool(_TOTAL.fullmatch(label.casefold()))


def sides(corner: str) -> list[str]:
    """The sides that a matrix's corner names, in order: that of the rows comes first."""
    kinds = dict.fromkeys(_PART | {"job", "jobs", "p"}, "part")
    kinds |= dict.fromkeys(_MACHINE | {"m"}, "machine")
    named = [] if _is_numbered(corner) else [kinds[w] for w in words(corner) if w in kinds]
    return list(dict.fromkeys(named))


def side_of(labels: list[str]) -> str | None:
    """The side whose name most labels carry, as in "Machine 3" or "P17"."""
    sample = labels[:50]
    named = [sides(re.sub(r"\d+", " ", label))[:1] for label in sample]
    for side in ("machine", "part"):
        if named.count([side]) > 0.8 * len(sample):
            return side
    return None
