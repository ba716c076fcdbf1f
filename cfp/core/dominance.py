"""When one cell has so much of the work that the others hardly count."""


def dominates(share: float, cells: int) -> bool:
    """`share` is that of the busiest cell."""
    # Of two cells, one always has half.
    return share > (2 / 3 if cells == 2 else 1 / 2)
