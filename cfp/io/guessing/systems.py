"""Recognises a planning system's own export, whose meanings are in that system's data file."""

from cfp.io.guessing.sketch import Sketch
from cfp.io.vocabulary import exports, folded


def add_known_export(sketch: Sketch) -> None:
    listing = sketch.listing
    places = {folded(title): n for n, title in reversed(list(enumerate(listing.titles)))}

    def first_of(spellings: list[str]) -> list[int]:
        return [places[each] for each in spellings if each in places][:1]

    export = next((each for each in exports() if all(map(first_of, each.known_by))), None)
    if export is None:
        return
    part = sketch.roles["part"][0]
    keys = {key: each for key, each in export.keys.items() if getattr(sketch.table, key) is None}
    for role, lists in export.columns.items():
        columns = [n for each in lists for n in first_of(each) if n != part]
        if role == "alternative":
            columns = [n for n in columns if not listing.contents(part).settle(listing.contents(n))]
        if columns and sketch.is_open(role):
            sketch.take(role, columns, f"as in {export.name}")
    # The system's units are those of its own column, and not of another that the user chose.
    own = {places.get(each) for spellings in export.columns.get("time", ()) for each in spellings}
    if own.isdisjoint(sketch.roles["time"]):
        keys = {key: each for key, each in keys.items() if not key.startswith("time_")}
    sketch.set(**keys)
    sketch.set_aside(places[each] for each in export.unused if each in places)
