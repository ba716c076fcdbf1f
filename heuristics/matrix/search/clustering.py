"""The first machine groups: label propagation over each unit's nearest by Jaccard similarity.

Annealing from random groups collapses on large sparse input; from these it only has to polish.
"""

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.jit.compiler import inner, kernel
from cfp.heuristics.matrix.search.chain import NONE, Chain, conflicts

NEAREST = 8
_SWEEPS = 4
_SHARE_OF_NEAREST = 0.7
# Caps the work on dense input, where a sample of a unit's parts finds the same neighbours.
_MAX_VISITS = 12_000_000


@inner
def _find_nearest(
    chain: Chain, unit: int, nearest: IntArray, closeness: FloatArray, common: IntArray
) -> None:
    """`common[0]` counts shared parts and is left zeroed; `common[1]` lists the units met."""
    first = chain.unit_start[unit]
    end = chain.unit_start[unit + 1]
    met = 0
    visits = 0
    for at in range(first, end):
        part = chain.unit_parts[at]
        for one in range(chain.part_start[part], chain.part_start[part + 1]):
            other = chain.part_units[one]
            common[1, met] = other
            met += common[0, other] == 0
            common[0, other] += 1
        visits += chain.parts[part].degree
        if visits * len(chain.units) > _MAX_VISITS:
            break
    for at in range(met):
        other = common[1, at]
        shared = common[0, other]
        common[0, other] = 0
        union = end - first + chain.unit_start[other + 1] - chain.unit_start[other] - shared
        similarity = shared / max(union, 1)
        rank = NEAREST - 1
        if other != unit and similarity > closeness[unit, rank]:
            while rank and similarity > closeness[unit, rank - 1]:
                nearest[unit, rank] = nearest[unit, rank - 1]
                closeness[unit, rank] = closeness[unit, rank - 1]
                rank -= 1
            nearest[unit, rank] = other
            closeness[unit, rank] = similarity


@inner
def _favourite_cell(chain: Chain, unit: int, nearest: IntArray, closeness: FloatArray) -> int:
    member = chain.units[unit]
    found = NONE
    best = 0.0
    floor = _SHARE_OF_NEAREST * closeness[unit, 0]
    for rank in range(NEAREST):
        cell = chain.units[nearest[unit, rank]].cell
        votes = 0.0
        for voter in range(NEAREST):
            if chain.units[nearest[unit, voter]].cell == cell and closeness[unit, voter] >= floor:
                votes += closeness[unit, voter]
        size = chain.cells[cell].size + (0 if cell == member.cell else member.size)
        fits = size <= chain.totals[0].max_machines and conflicts(chain, unit, cell) == 0
        if votes > best and fits:
            found = cell
            best = votes
    return found


@kernel
def cluster(
    chain: Chain, design: IntArray, nearest: IntArray, closeness: FloatArray, common: IntArray
) -> None:
    """Write the groups into `design`, with all parts in the first. The rest is zeroed room."""
    for unit in range(len(chain.units)):
        _find_nearest(chain, unit, nearest, closeness, common)
        chain.units[unit].cell = unit
        chain.cells[unit].size = chain.units[unit].size
    for _ in range(_SWEEPS):
        for unit in range(len(chain.units)):
            member = chain.units[unit]
            cell = _favourite_cell(chain, unit, nearest, closeness)
            if cell != NONE:
                chain.cells[member.cell].size -= member.size
                chain.cells[cell].size += member.size
                member.cell = cell
    for at in range(len(design)):
        design[at] = chain.units[at if at < len(chain.units) else 0].cell
