"""The machines' best response to the parts that have just moved."""

from cfp.core.jit.compiler import inner, pasted
from cfp.heuristics.matrix.search.chain import PART, UNIT, Chain, conflicts
from cfp.heuristics.matrix.search.proposals import move
from cfp.heuristics.matrix.search.response import TIE


@inner
def _best_cell(chain: Chain, unit: int) -> int:
    """The cell where a unit gains most with the parts as they are, if the limits let it go."""
    totals = chain.totals[0]
    member = chain.units[unit]
    first = chain.unit_start[unit]
    end = chain.unit_start[unit + 1]
    for at in range(first, end):
        part = chain.parts[chain.unit_parts[at]]
        chain.cells[part.cell].pull += part.weight
    found = member.cell
    cost = totals.ratio * member.size
    best = (1 + totals.ratio) * chain.cells[found].pull - cost * chain.cells[found].weight + TIE
    for at in range(first, end):
        cell = chain.parts[chain.unit_parts[at]].cell
        slot = chain.cells[cell]
        worth = (1 + totals.ratio) * slot.pull - cost * slot.weight
        slot.pull = 0
        fits = slot.size + member.size <= totals.max_machines
        if worth > best and fits and conflicts(chain, unit, cell) == 0:
            found = cell
            best = worth
    totals.work += 2 * (end - first)
    return int(found)


@pasted
def follow_parts(chain: Chain, since: int) -> None:
    """Look at the units of the parts moved from `since` on, but not at those moved with them."""
    totals = chain.totals[0]
    for at in range(since, totals.journal_length):
        entry = chain.journal[at]
        if entry.kind == UNIT:
            chain.units[entry.item].seen = totals.responses
        elif entry.kind == PART:
            for one in range(chain.part_start[entry.item], chain.part_start[entry.item + 1]):
                unit = chain.part_units[one]
                member = chain.units[unit]
                spare = chain.cells[member.cell].size - member.size
                if member.seen != totals.responses and spare >= max(totals.min_machines, 1):
                    member.seen = totals.responses
                    move(chain, unit, _best_cell(chain, unit))
