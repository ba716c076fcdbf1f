"""One annealing chain: a design with running totals, changed in place and undone by a journal.

Nothing here is as large as machines × parts or parts × cells. A unit is a machine, or machines
that must stay together. A part may stand for several equal ones, through its weight.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import IntArray, RecordArray
from cfp.core.jit.compiler import Record, inner

NONE = -1
UNIT, PART, OPENED, CLOSED = range(4)


def _records(whole: str, wide: str = "", real: str = "") -> np.dtype[np.void]:
    kinds = ((wide, np.int64), (real, np.float64), (whole, np.int32))
    return np.dtype([(n, kind) for names, kind in kinds for n in names.split()], align=True)


UNITS = _records("cell size next previous", wide="seen")
PARTS = _records("cell inside next previous hits degree queued", wide="weight seen")
CELLS = _records(
    "size part_count first_unit first_part place tally", wide="weight pull grew shrank"
)
JOURNAL = _records("kind item cell inside")
TOTALS = _records(
    "is_ratio min_cells max_cells min_machines max_machines min_parts "
    "cell_count smallest journal_length pinned has_best placed",
    wide="ones inside area excess parts_needed visit responses work steps cycles cycle_end "
    "full_response",
    real="ratio best_value temperature cooling heat hottest follow_chance",
)


class Chain(NamedTuple):
    totals: RecordArray  # one record: the limits, the running sums and the schedule
    units: RecordArray
    parts: RecordArray
    cells: (
        RecordArray  # slots, open or closed, each heading a list of its units and one of its parts
    )
    order: IntArray  # the slots, open ones first
    journal: RecordArray
    queue: IntArray  # parts due another look
    stream: IntArray
    # Shared by all chains: the matrix both ways, and the units that each must avoid.
    unit_start: IntArray
    unit_parts: IntArray
    part_start: IntArray
    part_units: IntArray
    apart_start: IntArray
    apart_units: IntArray


@inner
def is_open(chain: Chain, cell: int) -> bool:
    return bool(chain.cells[cell].place < chain.totals[0].cell_count)


@inner
def parts_needed(totals: Record, cell: Record) -> int:
    """A cell with no machine needs a part to exist at all."""
    return int(max(totals.min_parts, 1 if cell.size == 0 else 0))


@inner
def size_excess(totals: Record, cell: Record) -> int:
    return int(max(0, cell.size - totals.max_machines, totals.min_machines - cell.size))


@inner
def violation(chain: Chain) -> int:
    """How far the machine groups are from meeting the limits; 0 if they do."""
    totals = chain.totals[0]
    miscount = max(0, totals.cell_count - totals.max_cells, totals.min_cells - totals.cell_count)
    short = max(0, totals.parts_needed - len(chain.parts))
    return int(totals.excess + short + miscount * 4 * totals.max_machines)


@inner
def conflicts(chain: Chain, unit: int, cell: int) -> int:
    count = 0
    for at in range(chain.apart_start[unit], chain.apart_start[unit + 1]):
        count += chain.units[chain.apart_units[at]].cell == cell
    return count


@inner
def _book(totals: Record, cell: Record, sign: int) -> None:
    """Add a cell's share to the totals, or take it out before the cell changes."""
    if cell.place < totals.cell_count:
        totals.excess += sign * size_excess(totals, cell)
        totals.parts_needed += sign * parts_needed(totals, cell)


@inner
def _unlink(items: RecordArray, item: int, head: int) -> int:
    """Take an item out of its doubly linked list. Returns the list's head."""
    before = items[item].previous
    after = items[item].next
    if after != NONE:
        items[after].previous = before
    if before == NONE:
        return int(after)
    items[before].next = after
    return head


@inner
def link(items: RecordArray, item: int, head: int) -> int:
    """Put an item at the front of a list. Returns the list's head."""
    items[item].previous = NONE
    items[item].next = head
    if head != NONE:
        items[head].previous = item
    return item


@inner
def _log(chain: Chain, kind: int, item: int, cell: int, inside: int) -> None:
    totals = chain.totals[0]
    entry = chain.journal[totals.journal_length]
    entry.kind = kind
    entry.item = item
    entry.cell = cell
    entry.inside = inside
    totals.journal_length += 1


@inner
def _shift_unit(chain: Chain, unit: int, cell: int) -> None:
    totals = chain.totals[0]
    moved = chain.units[unit]
    source = chain.cells[moved.cell]
    target = chain.cells[cell]
    totals.excess += conflicts(chain, unit, cell) - conflicts(chain, unit, moved.cell)
    _book(totals, source, -1)
    _book(totals, target, -1)
    source.size -= moved.size
    target.size += moved.size
    _book(totals, source, 1)
    _book(totals, target, 1)
    totals.area += moved.size * (target.weight - source.weight)
    source.first_unit = _unlink(chain.units, unit, source.first_unit)
    target.first_unit = link(chain.units, unit, target.first_unit)
    gained = 0
    old_cell = moved.cell
    for at in range(chain.unit_start[unit], chain.unit_start[unit + 1]):
        part = chain.parts[chain.unit_parts[at]]
        change = np.int64(part.cell == cell) - np.int64(part.cell == old_cell)
        part.inside += change
        gained += change * part.weight
    totals.inside += gained
    totals.work += 4 + chain.unit_start[unit + 1] - chain.unit_start[unit]
    moved.cell = cell


@inner
def _shift_part(chain: Chain, part: int, cell: int, inside: int) -> None:
    totals = chain.totals[0]
    moved = chain.parts[part]
    source = chain.cells[moved.cell]
    target = chain.cells[cell]
    source.part_count -= 1
    target.part_count += 1
    source.weight -= moved.weight
    target.weight += moved.weight
    totals.area += moved.weight * (target.size - source.size)
    totals.inside += moved.weight * (inside - moved.inside)
    source.first_part = _unlink(chain.parts, part, source.first_part)
    target.first_part = link(chain.parts, part, target.first_part)
    moved.cell = cell
    moved.inside = inside


@inner
def toggle(chain: Chain, cell: int) -> None:
    """Open a closed slot or close an open one."""
    totals = chain.totals[0]
    slot = chain.cells[cell]
    was_open = is_open(chain, cell)
    _book(totals, slot, -1)
    edge = totals.cell_count - was_open
    other = chain.order[edge]
    chain.order[slot.place] = other
    chain.cells[other].place = slot.place
    chain.order[edge] = cell
    slot.place = edge
    totals.cell_count += -1 if was_open else 1
    _book(totals, slot, 1)


@inner
def move_unit(chain: Chain, unit: int, cell: int) -> None:
    if chain.units[unit].cell != cell:
        _log(chain, UNIT, unit, chain.units[unit].cell, 0)
        _shift_unit(chain, unit, cell)


@inner
def move_part(chain: Chain, part: int, cell: int, inside: int) -> None:
    """`inside` is the number of the part's machines in its new cell."""
    _log(chain, PART, part, chain.parts[part].cell, chain.parts[part].inside)
    _shift_part(chain, part, cell, inside)


@inner
def open_cell(chain: Chain) -> int:
    cell = int(chain.order[chain.totals[0].cell_count])
    _log(chain, OPENED, cell, cell, 0)
    toggle(chain, cell)
    return cell


@inner
def close_cell(chain: Chain, cell: int) -> None:
    _log(chain, CLOSED, cell, cell, 0)
    toggle(chain, cell)


@inner
def undo(chain: Chain) -> None:
    """Take back all that the journal holds."""
    for at in range(chain.totals[0].journal_length - 1, -1, -1):
        entry = chain.journal[at]
        if entry.kind == PART:
            _shift_part(chain, entry.item, entry.cell, entry.inside)
        elif entry.kind == UNIT:
            _shift_unit(chain, entry.item, entry.cell)
        else:
            toggle(chain, entry.cell)


@inner
def ones_in(chain: Chain, part: int, cell: int) -> int:
    count = 0
    for at in range(chain.part_start[part], chain.part_start[part + 1]):
        count += chain.units[chain.part_units[at]].cell == cell
    return count


@inner
def load(chain: Chain, design: IntArray) -> None:
    """Start again from a design: the units' slots, then the parts'."""
    totals = chain.totals[0]
    unit_count = len(chain.units)
    totals.inside = totals.area = totals.excess = totals.parts_needed = totals.cell_count = 0
    for cell in range(len(chain.cells)):
        slot = chain.cells[cell]
        slot.size = slot.part_count = slot.weight = 0
        slot.first_unit = slot.first_part = NONE
        slot.place = chain.order[cell] = cell
    for unit in range(unit_count):
        slot = chain.cells[design[unit]]
        chain.units[unit].cell = design[unit]
        slot.size += chain.units[unit].size
        slot.first_unit = link(chain.units, unit, slot.first_unit)
    for unit in range(unit_count):
        totals.excess += conflicts(chain, unit, design[unit])
    totals.excess //= 2
    for part in range(len(chain.parts)):
        member = chain.parts[part]
        cell = design[unit_count + part]
        slot = chain.cells[cell]
        member.cell = cell
        member.inside = ones_in(chain, part, cell)
        slot.part_count += 1
        slot.weight += member.weight
        slot.first_part = link(chain.parts, part, slot.first_part)
        totals.inside += member.weight * member.inside
        totals.area += member.weight * slot.size
    for cell in range(len(chain.cells)):
        if chain.cells[cell].size + chain.cells[cell].part_count:
            toggle(chain, cell)
    totals.work += len(chain.part_units)


@inner
def store(chain: Chain, design: IntArray) -> None:
    for unit in range(len(chain.units)):
        design[unit] = chain.units[unit].cell
    for part in range(len(chain.parts)):
        design[len(chain.units) + part] = chain.parts[part].cell
    chain.totals[0].work += len(design) // 4
