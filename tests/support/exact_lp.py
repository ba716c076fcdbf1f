"""The simplex method in fractions, which no spread of numbers can mislead."""

from fractions import Fraction


def least_cost(choices, capacities):
    """Each group of `choices` shares one unit among its (cost, {resource: use}) pairs.

    Returns the least total cost within `capacities`, or None if there is no way.
    """
    names = list(capacities)
    columns = [
        (cost, [Fraction(use.get(name, 0)) for name in names], group)
        for group, each in enumerate(choices)
        for cost, use in each
    ]
    rows = [[use[n] for _, use, _ in columns] for n in range(len(names))]
    rows += [[Fraction(g == group) for *_, g in columns] for group in range(len(choices))]
    limits = [*map(Fraction, capacities.values()), *[Fraction(1)] * len(choices)]
    for number, row in enumerate(rows):
        row += [Fraction(number == n) for n in range(len(names))] + [limits[number]]
    # Each unit starts unplaced. The first aim is to place them, and the second is the cost.
    unplaced = [-sum(column) for column in zip(*rows[len(names) :], strict=True)]
    costs = [Fraction(cost) for cost, *_ in columns] + [Fraction(0)] * (len(names) + 1)
    basis = [len(columns) + n for n in range(len(names))] + [-1 - n for n in range(len(choices))]
    while True:
        aims = list(zip(unplaced[:-1], costs, strict=False))
        entering = next((n for n, aim in enumerate(aims) if aim < (0, 0)), None)
        if entering is None:
            return None if unplaced[-1] else -costs[-1]
        able = [n for n, row in enumerate(rows) if row[entering] > 0]
        leaving = min(able, key=lambda n: (rows[n][-1] / rows[n][entering], basis[n]))
        basis[leaving] = entering
        _pivot(rows[leaving], entering, [*rows, unplaced, costs])


def _pivot(pivot, column, rows):
    pivot[:] = [value / pivot[column] for value in pivot]
    entries = [(n, value) for n, value in enumerate(pivot) if value]
    for row in rows:
        if row is not pivot and (factor := row[column]):
            for n, value in entries:
                row[n] -= factor * value
