"""The parts' best response to the machine groups.

At a fixed λ (`ratio`) a part is worth (1 + λ) × its machines in the cell − λ × the cell's size,
whatever the other parts do. So only parts near a change need another look.
"""

import math

from cfp.core.jit.compiler import inner, pasted
from cfp.core.jit.draws import below
from cfp.heuristics.matrix.search.chain import (
    NONE,
    UNIT,
    Chain,
    is_open,
    move_part,
    ones_in,
    parts_needed,
)

# A move must gain more than rounding can, or equal cells would trade members for ever.
TIE = 1e-9
_STRANGERS_TRIED = 3


@inner
def _worth(chain: Chain, inside: int, cell: int) -> float:
    ratio = chain.totals[0].ratio
    return float((1 + ratio) * inside - ratio * chain.cells[cell].size)


@inner
def _place(chain: Chain, part: int) -> None:
    """Move a part to its best cell: one of its machines', or else the smallest."""
    totals = chain.totals[0]
    member = chain.parts[part]
    best_cell = member.cell
    best_inside = member.inside
    best = _worth(chain, best_inside, best_cell) if is_open(chain, best_cell) else -math.inf
    totals.work += 2
    if best >= member.degree - member.inside or part == totals.pinned:
        return
    best += TIE
    first = chain.part_start[part]
    end = chain.part_start[part + 1]
    for at in range(first, end):
        chain.cells[chain.units[chain.part_units[at]].cell].tally += 1
    worth = _worth(chain, 0, totals.smallest)
    if worth > best:
        best = worth
        best_cell = totals.smallest
        best_inside = chain.cells[totals.smallest].tally
    for at in range(first, end):
        cell = chain.units[chain.part_units[at]].cell
        inside = chain.cells[cell].tally
        chain.cells[cell].tally = 0
        worth = _worth(chain, inside, cell)
        if worth > best:
            best = worth
            best_cell = cell
            best_inside = inside
    totals.work += 2 * member.degree
    if best_cell != member.cell:
        move_part(chain, part, best_cell, best_inside)


@inner
def _count_hit(chain: Chain, part: int) -> int:
    """Count how often the present walk over a cell's machines has met a part."""
    member = chain.parts[part]
    visit = chain.totals[0].visit
    member.hits = member.hits + 1 if member.seen == visit else 1
    member.seen = visit
    return int(member.hits)


@inner
def _mark(chain: Chain, part: int, count: int) -> int:
    """Queue a part for another look, once a step."""
    if not chain.parts[part].queued:
        chain.parts[part].queued = 1
        chain.queue[count] = part
        return count + 1
    return count


@inner
def _mark_attracted(chain: Chain, cell: int, count: int) -> int:
    """Queue the outside parts that would now do better in a cell that shrank."""
    totals = chain.totals[0]
    totals.visit += 1
    unit = chain.cells[cell].first_unit
    while unit != NONE:
        for at in range(chain.unit_start[unit], chain.unit_start[unit + 1]):
            part = chain.unit_parts[at]
            member = chain.parts[part]
            if member.cell != cell:
                worth = _worth(chain, _count_hit(chain, part), cell)
                if worth > _worth(chain, member.inside, member.cell) + TIE:
                    count = _mark(chain, part, count)
        totals.work += chain.unit_start[unit + 1] - chain.unit_start[unit]
        unit = chain.units[unit].next
    return count


@inner
def _mark_affected(chain: Chain, since: int) -> int:
    """Queue the parts whose best cell the journal's moves may have changed."""
    totals = chain.totals[0]
    count = 0
    totals.responses += 1
    for at in range(since, totals.journal_length):
        entry = chain.journal[at]
        crowded = entry.cell
        if entry.kind == UNIT:
            crowded = chain.units[entry.item].cell
            for one in range(chain.unit_start[entry.item], chain.unit_start[entry.item + 1]):
                count = _mark(chain, chain.unit_parts[one], count)
            if chain.cells[entry.cell].shrank != totals.responses:
                chain.cells[entry.cell].shrank = totals.responses
                count = _mark_attracted(chain, entry.cell, count)
        if chain.cells[crowded].grew != totals.responses:
            chain.cells[crowded].grew = totals.responses
            part = chain.cells[crowded].first_part
            while part != NONE:
                count = _mark(chain, part, count)
                part = chain.parts[part].next
    return count


@inner
def _loss(chain: Chain, part: int, inside: int, cell: int) -> float:
    """What it costs to hand a part to `cell`; infinite if its own cell cannot spare it."""
    totals = chain.totals[0]
    member = chain.parts[part]
    home = chain.cells[member.cell]
    if (
        member.cell == cell
        or part == totals.pinned
        or home.part_count <= parts_needed(totals, home)
    ):
        return math.inf
    worth = _worth(chain, member.inside, member.cell) - _worth(chain, inside, cell)
    return float(member.weight * worth)


@inner
def _cheapest_part(chain: Chain, cell: int) -> int:
    totals = chain.totals[0]
    least = math.inf
    found = NONE
    totals.visit += 1
    unit = chain.cells[cell].first_unit
    while unit != NONE:
        for at in range(chain.unit_start[unit], chain.unit_start[unit + 1]):
            part = chain.unit_parts[at]
            loss = _loss(chain, part, _count_hit(chain, part), cell)
            if loss < least:
                least = loss
                found = part
        totals.work += 2 * (chain.unit_start[unit + 1] - chain.unit_start[unit])
        unit = chain.units[unit].next
    part = below(chain.stream, len(chain.parts))
    for tried in range(len(chain.parts)):
        if tried >= _STRANGERS_TRIED and found != NONE:
            break
        loss = _loss(chain, part, 0, cell)
        if loss < least:
            least = loss
            found = part
        part = part + 1 if part + 1 < len(chain.parts) else 0
    return found


@inner
def _fill_short_cells(chain: Chain) -> bool:
    totals = chain.totals[0]
    for place in range(totals.cell_count):
        cell = chain.order[place]
        while chain.cells[cell].part_count < parts_needed(totals, chain.cells[cell]):
            part = _cheapest_part(chain, cell)
            if part == NONE:
                return False
            move_part(chain, part, cell, ones_in(chain, part, cell))
    return True


@pasted
def respond(chain: Chain, everywhere: bool, since: int) -> bool:
    """Let the parts follow the journal's moves from `since` on, or else look at every part.

    False if a cell cannot get the parts that it needs.
    """
    totals = chain.totals[0]
    totals.smallest = chain.order[0]
    for place in range(1, totals.cell_count):
        if chain.cells[chain.order[place]].size < chain.cells[totals.smallest].size:
            totals.smallest = chain.order[place]
    totals.work += totals.cell_count
    for at in range(len(chain.parts) if everywhere else _mark_affected(chain, since)):
        part = at if everywhere else chain.queue[at]
        chain.parts[part].queued = 0
        _place(chain, part)
    return _fill_short_cells(chain)
