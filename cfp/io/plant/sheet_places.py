"""Where the cells of a placement sheet stand: by their labels, or by its Place column."""

from collections import Counter
from collections.abc import Sequence

from cfp.core.errors import quoted
from cfp.core.plant.places import A_NEW_PLACE
from cfp.core.plant.plant import Plant, copies_of


def places_on_a_sheet(
    plant: Plant, labels: Sequence[str], claims: Counter[tuple[str, str]], is_numbered: bool
) -> tuple[dict[int, str | None], tuple[str, ...]]:
    """By cell, its place if the sheet gives one, with None for a new one; and any notes.

    `claims` counts the rows by their cell's label and their place. A user who changes a row's cell
    seldom changes its place too, so a cell stands where most of its rows say.
    """
    homes = {*plant.places, *(copy.home for copy in copies_of(plant))}
    named = (label for label in labels if not (is_numbered and label.isdigit()))
    places: dict[str, str | None] = {label: label for label in named if label in homes}
    notes = []
    overruled: dict[str, None] = {}
    for label, written in _by_strength(claims):
        # Our CSV puts an apostrophe before what a spreadsheet would take for a formula.
        place = written if written in homes else written.removeprefix("'")
        if label not in places and place == A_NEW_PLACE and place not in homes:
            places[label] = None
        elif label not in places and place not in places.values():
            places[label] = place
        elif places.get(label) != place:
            overruled[label] = None
    if overruled:
        notes.append(
            f"Some rows of cell {quoted(overruled)} name a place where it does not stand. A "
            "machine goes with its Cell, and a cell stands in the Place that most of its rows name."
        )
    by_number = {number: places[label] for number, label in enumerate(labels) if label in places}
    return by_number, tuple(notes)


def _by_strength(claims: Counter[tuple[str, str]]) -> list[tuple[str, str]]:
    """Less those that tie with a rival for their cell or their place, as a tie is no evidence."""
    ranked = claims.most_common()

    def is_tied(label: str, place: str, rows: int) -> bool:
        rivals = (pair for pair, count in ranked if count == rows and pair != (label, place))
        return any(label == other or (place == at != A_NEW_PLACE) for other, at in rivals)

    return [pair for pair, rows in ranked if not is_tied(*pair, rows)]
