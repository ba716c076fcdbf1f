"""The ways to fill a virtual cell up to its limits.

A pattern is a team of workers with the jobs that it could do on some allowed set of machine types.
Every cell of a plan lies within a pattern.
"""

from itertools import combinations
from math import comb
from typing import NamedTuple

from cfp.core.virtual.shop import Shop

_MAX_MACHINE_SETS = 3_000
_MAX_TEAMS = 300
_MAX_PAIRS = 30_000


class Pattern(NamedTuple):
    team: tuple[str, ...]
    jobs: frozenset[str]


def patterns_of(shop: Shop, jobs: list[str]) -> list[Pattern]:
    """A limit with too many ways to meet it is left out, which only weakens the bound."""
    routes = {job: frozenset(shop.jobs[job].times) for job in jobs}
    machine_sets = _largest_unions(set(routes.values()), shop.max_machines_per_cell)
    size = min(shop.max_workers_per_cell or len(shop.workers), len(shop.workers))
    if comb(len(shop.workers), size) > min(_MAX_TEAMS, _MAX_PAIRS // len(machine_sets)):
        size = len(shop.workers)
    covered = {frozenset(j for j, route in routes.items() if route <= s) for s in machine_sets}
    patterns = []
    for team in combinations(shop.workers, size):
        skills = {machine for worker in team for machine in shop.workers[worker]}
        able = {job for job, route in routes.items() if route <= skills}
        patterns += [Pattern(team, some) for some in _largest({each & able for each in covered})]
    return patterns


def _largest_unions(routes: set[frozenset[str]], most: int | None) -> set[frozenset[str]]:
    everything = frozenset().union(*routes)
    found = set(routes)
    newest = set(routes)
    while newest and most is not None and most < len(everything):
        grown: set[frozenset[str]] = set()
        for machines in newest:
            grown.update(union for route in routes if len(union := machines | route) <= most)
            if len(grown) + len(found) > 2 * _MAX_MACHINE_SETS:
                return {everything}
        newest = grown - found
        found |= newest
        if not newest:
            return found
    return {everything}


def _largest(sets: set[frozenset[str]]) -> list[frozenset[str]]:
    kept: list[frozenset[str]] = []
    for members in sorted(sets, key=lambda members: (-len(members), sorted(members))):
        if members and not any(members <= other for other in kept):
            kept.append(members)
    return kept
