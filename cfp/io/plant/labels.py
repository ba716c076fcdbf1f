"""Matches the labels of one table with those of another, and lists those that are left."""

from collections import Counter
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from cfp.io.tables.values import bare

_MAX_LISTED = 10


def spelt_as(labels: Iterable[str], known: Collection[str]) -> dict[str, str]:
    """For each label the known one, if they differ only in case, spaces or leading zeros."""
    labels = list(dict.fromkeys(labels))
    free = set(known) - set(labels)
    rivals = Counter(map(bare, free)), Counter(bare(each) for each in labels if each not in known)
    by_bare = {
        bare(each): each for each in free if rivals[0][bare(each)] == rivals[1][bare(each)] == 1
    }
    return {each: each if each in known else by_bare.get(bare(each), each) for each in labels}


def with_nearest(labels: list[str], others: list[str]) -> str:
    def shown(label: str) -> str:
        near = get_close_matches(label, others[:2000], n=1)
        return repr(label[:60]) + (f" (nearest: {near[0][:60]!r})" if near else "")

    more = len(labels) - _MAX_LISTED
    return ", ".join(map(shown, labels[:_MAX_LISTED])) + f" and {more:,} more" * (more > 0)
