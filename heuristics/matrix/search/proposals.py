"""Random changes to the machine groups, guided by the matrix and mended to fit the limits."""

import math

from cfp.core.jit.compiler import inner, outlined, pasted
from cfp.core.jit.draws import below
from cfp.heuristics.matrix.search.chain import (
    NONE,
    UNIT,
    Chain,
    close_cell,
    conflicts,
    is_open,
    move_part,
    move_unit,
    ones_in,
    open_cell,
    size_excess,
)

# Cumulative shares, in hundredths, of the kinds of proposal.
_MOVE = 58
_SWAP = 60
_EJECT = 65
_GATHER = 91
_SPLIT = 93
_MERGE = 95
_DISSOLVE = 97

move = outlined(move_unit.py_func)  # type: ignore[attr-defined]


@inner
def _any_cell(chain: Chain) -> int:
    return int(chain.order[below(chain.stream, chain.totals[0].cell_count)])


@inner
def _any_part_of(chain: Chain, unit: int) -> int:
    first = chain.unit_start[unit]
    end = chain.unit_start[unit + 1]
    if first == end:
        return below(chain.stream, len(chain.parts))
    return int(chain.unit_parts[first + below(chain.stream, end - first)])


@inner
def _any_unit_of(chain: Chain, part: int) -> int:
    first = chain.part_start[part]
    end = chain.part_start[part + 1]
    if first == end:
        return below(chain.stream, len(chain.units))
    return int(chain.part_units[first + below(chain.stream, end - first)])


@inner
def _any_member(chain: Chain, cell: int) -> int:
    unit = int(chain.cells[cell].first_unit)
    for _ in range(below(chain.stream, chain.cells[cell].size)):
        unit = chain.units[unit].next if chain.units[unit].next != NONE else unit
    return unit


@outlined
def _other_cell(chain: Chain, unit: int, needs_room: bool) -> int:
    """The best of a few other cells that share parts with the unit; NONE if there is none."""
    totals = chain.totals[0]
    member = chain.units[unit]
    found = NONE
    best = -math.inf
    for tried in range(24):
        if found != NONE and tried >= 2:
            break
        if tried < 5 and below(chain.stream, 16):
            cell = chain.units[_any_unit_of(chain, _any_part_of(chain, unit))].cell
        else:
            cell = _any_cell(chain)
        slot = chain.cells[cell]
        full = slot.size + member.size > totals.max_machines or conflicts(chain, unit, cell) > 0
        if cell == member.cell or not is_open(chain, cell) or (needs_room and full and tried < 20):
            continue
        ones = 0
        for at in range(chain.unit_start[unit], chain.unit_start[unit + 1]):
            part = chain.parts[chain.unit_parts[at]]
            ones += part.weight * (part.cell == cell)
        totals.work += 4 + chain.unit_start[unit + 1] - chain.unit_start[unit]
        worth = (1 + totals.ratio) * ones - totals.ratio * slot.weight
        if worth > best:
            found = cell
            best = worth
    return found


@outlined
def _gather(chain: Chain, unit: int) -> None:
    """Open a cell for a unit and, by chance or by need, some that share a part with it."""
    totals = chain.totals[0]
    wanted = max(totals.min_machines, 1 + below(chain.stream, 2) + (below(chain.stream, 4) == 0))
    if totals.min_machines == 0 and below(chain.stream, 8) == 0:
        wanted = 0
    cell = open_cell(chain)
    joiner = unit
    for _ in range(min(4 * wanted, len(chain.units))):
        spare = chain.cells[chain.units[joiner].cell].size - chain.units[joiner].size
        if joiner == unit or spare >= totals.min_machines or spare == 0:
            move(chain, joiner, cell)
        if chain.cells[cell].size >= wanted:
            break
        joiner = _any_unit_of(chain, _any_part_of(chain, unit))
        if chain.units[joiner].cell == cell:
            joiner = _any_member(chain, _any_cell(chain))
            joiner = unit if joiner == NONE else joiner


@inner
def _split(chain: Chain, unit: int) -> None:
    """Open a cell for a unit and those cell mates that share more with it than with a rival."""
    totals = chain.totals[0]
    home = chain.units[unit].cell
    rival = _any_member(chain, home)
    totals.visit += 1
    for side in range(-1, 2, 2):
        leader = unit if side > 0 else rival
        for at in range(chain.unit_start[leader], chain.unit_start[leader + 1]):
            part = chain.parts[chain.unit_parts[at]]
            part.hits = side + (part.hits if part.seen == totals.visit else 0)
            part.seen = totals.visit
    cell = open_cell(chain)
    mate = chain.cells[home].first_unit
    while mate != NONE:
        following = chain.units[mate].next
        lean = 0
        for at in range(chain.unit_start[mate], chain.unit_start[mate + 1]):
            part = chain.parts[chain.unit_parts[at]]
            lean += part.hits * (part.seen == totals.visit)
        totals.work += chain.unit_start[mate + 1] - chain.unit_start[mate]
        if mate == unit or lean > 0:
            move(chain, mate, cell)
        mate = following


@outlined
def _dissolve(chain: Chain, cell: int, into: int) -> None:
    """Close a cell. Its units go to `into`, or with NONE each to a cell that suits it."""
    while chain.cells[cell].first_unit != NONE:
        unit = int(chain.cells[cell].first_unit)
        target = _other_cell(chain, unit, True) if into == NONE else into
        if target == NONE:
            return
        move(chain, unit, target)
    if chain.totals[0].cell_count > 1:
        close_cell(chain, cell)


@inner
def _relocate(chain: Chain, unit: int, kind: int) -> None:
    """Move a unit. One from the cell that it joins may take its place or go elsewhere."""
    totals = chain.totals[0]
    home = chain.units[unit].cell
    cell = _other_cell(chain, unit, kind < _MOVE // 2)
    if cell == NONE:
        return
    other = _any_member(chain, cell)
    move(chain, unit, cell)
    overfull = chain.cells[cell].size > totals.max_machines
    if other != NONE and (kind >= _MOVE or overfull):
        target = _other_cell(chain, other, True) if kind >= _SWAP else home
        move(chain, other, home if target == NONE else target)


@inner
def _pin_part(chain: Chain, unit: int) -> None:
    """Force a part into a unit's cell: it may free another that a cell had to keep."""
    part = _any_part_of(chain, unit)
    if below(chain.stream, 4) == 0:
        part = below(chain.stream, len(chain.parts))
    cell = chain.units[unit].cell
    if chain.parts[part].cell != cell:
        move_part(chain, part, cell, ones_in(chain, part, cell))
        chain.totals[0].pinned = part


@pasted
def _mend(chain: Chain) -> None:
    """Close the cells that became too small, then bring the number of cells back toward range."""
    totals = chain.totals[0]
    for at in range(totals.journal_length):
        entry = chain.journal[at]
        if entry.kind == UNIT and is_open(chain, entry.cell):
            size = chain.cells[entry.cell].size
            if size < totals.min_machines or (size == 0 and below(chain.stream, 4)):
                _dissolve(chain, entry.cell, NONE)
                if totals.journal_length > 2 * len(chain.units):
                    break
    if totals.cell_count < totals.min_cells:
        _gather(chain, below(chain.stream, len(chain.units)))
    elif totals.cell_count > totals.max_cells:
        first = _any_cell(chain)
        second = _any_cell(chain)
        smaller = chain.cells[first].size < chain.cells[second].size
        _dissolve(chain, first if smaller else second, NONE)


@inner
def offender(chain: Chain) -> int:
    """A unit, if possible one that breaks a limit where it is."""
    unit = below(chain.stream, len(chain.units))
    for _ in range(below(chain.stream, 2 * len(chain.units))):
        cell = chain.units[unit].cell
        if size_excess(chain.totals[0], chain.cells[cell]) or conflicts(chain, unit, cell):
            break
        unit = below(chain.stream, len(chain.units))
    return unit


@pasted
def propose(chain: Chain, unit: int) -> None:
    """Change the design around a unit, through the journal."""
    totals = chain.totals[0]
    kind = below(chain.stream, 100)
    home = chain.units[unit].cell
    has_slot = totals.cell_count + 2 < len(chain.cells)
    if kind < _EJECT:
        _relocate(chain, unit, kind)
    elif kind < _GATHER and has_slot:
        _gather(chain, unit)
    elif kind < _SPLIT and has_slot:
        _split(chain, unit)
    elif kind < _DISSOLVE:
        into = _other_cell(chain, unit, False) if kind < _MERGE else NONE
        _dissolve(chain, _any_cell(chain) if into == NONE else home, into)
    else:
        _pin_part(chain, unit)
    _mend(chain)
