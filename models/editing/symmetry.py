"""How a model's variables move when its cells are renumbered, and whether its rules notice."""

from collections import defaultdict
from typing import Any

from cfp.models.editing.editable import Editable
from cfp.models.editing.edits import Rule


def orbits(editable: Editable, variables: list[Any]) -> list[list[int]]:
    """The numbers of variables that differ only in their cell, for each of the alike cells."""
    cells = editable.model.component("cells")
    alike = editable.alike_cells
    by_rest: dict[object, dict[int, int]] = defaultdict(dict)
    positions: dict[int, int | None] = {}
    for number, variable in enumerate(variables):
        owner = variable.parent_component()
        if id(owner) not in positions:
            positions[id(owner)] = _position_of(cells, owner)
        if (position := positions[id(owner)]) is not None:
            index = variable.index()
            rest = list(index) if isinstance(index, tuple) else [index]
            cell = rest.pop(position)
            by_rest[id(owner), *rest][cell] = number
    whole = (found for found in by_rest.values() if all(cell in found for cell in alike))
    return [[found[cell] for cell in alike] for found in whole]


def _position_of(cells: Any, owner: Any) -> int | None:
    """Where in a component's index the cell is, if it has just one."""
    found = []
    position = 0
    for members in owner.index_set().subsets() if owner is not None and owner.is_indexed() else ():
        found += [position] * (members is cells)
        position += members.dimen if isinstance(members.dimen, int) else 1
    return found[0] if len(found) == 1 else None


def tell_cells_apart(editable: Editable, variables: list[Any], rules: list[Rule]) -> bool:
    """Whether renumbering the alike cells could change what the rules allow."""
    if not rules or len(editable.alike_cells) < 2:
        return False
    groups = orbits(editable, variables)

    def renumbered(new_cell: list[int]) -> set[object]:
        moved = {
            number: group[cell]
            for group in groups
            for number, cell in zip(group, new_cell, strict=True)
        }

        def term(number: int, coefficient: float) -> object:
            variable = variables[number]
            return moved.get(number, number), coefficient, variable.bounds, variable.is_integer()

        return {(frozenset(map(term, *rule[:2])), rule.lower, rule.upper) for rule in rules}

    same = list(range(len(editable.alike_cells)))
    as_they_are = renumbered(same)
    # A swap and a rotation generate every order.
    orders = ([1, 0, *same[2:]], [*same[1:], 0])
    return any(renumbered(order) != as_they_are for order in orders)
