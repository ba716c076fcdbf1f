"""The tables as they stand, the way back, and what is shown of them."""

from dataclasses import replace

from cfp.app.tables.edits import CHOSEN
from cfp.app.tables.reading import Reading, reading_of
from cfp.app.tables.state import Tables
from cfp.app.tables.view import view_of
from cfp.core.doubts import by_harm
from cfp.core.errors import InputError
from cfp.core.plant.plant import Plant


class Editor:
    """`reading` may lag behind the tables, as a long file takes seconds. `is_fresh` marks a first
    guess, whose doubts include the warnings that any reading gives."""

    def __init__(self, tables: Tables, is_fresh: bool = False) -> None:
        self.tables = tables
        self.earlier = list[Tables]()
        self._is_fresh = is_fresh
        self.reading: Reading | None = None
        self.view = view_of(tables, "routings")

    @property
    def is_read(self) -> bool:
        return self.reading is not None and self.reading.stated is self.tables.stated

    @property
    def error(self) -> str | None:
        return self.tables.refusal or (self.reading.error if self.reading else None)

    @property
    def unused_files(self) -> list[str]:
        stated = self.tables.stated
        unedited = self.tables.unedited
        used = {*stated.project.files, unedited and unedited.table and unedited.table.file}
        return [name for name in stated.files if name not in used]

    def change(self, tables: Tables) -> None:
        self.view = view_of(tables, self.view.name)
        self.earlier.append(self.tables)
        self.tables = tables
        self._is_fresh = False

    def undo(self) -> None:
        if self.earlier:
            self.tables = self.earlier.pop()
            self.show(self.view.name)

    def show(self, name: str, filtered: int | None = None) -> None:
        self.view = view_of(self.tables, name, filtered)

    def read(self) -> Reading:
        reading = self.reading if self.reading and self.is_read else reading_of(self.tables.stated)
        if self._is_fresh:
            doubts = (each for each in self.tables.doubts if each.text not in reading.warnings)
            self.tables = replace(self.tables, doubts=tuple(doubts))
            self._is_fresh = False
        self.reading = reading
        return reading

    def plant(self) -> Plant:
        """The doubts that stand are among its warnings, so that a proof says "as read"."""
        plant = self.read().plant
        if plant is None or self.tables.refusal:
            raise InputError(f"The tables cannot be read yet: {self.error}")
        warnings = by_harm([*(each.text for each in self.tables.doubts), *plant.warnings])
        reasons = {why for (name, _), why in self.tables.reasons.items() if name == "routings"}
        is_guessed = bool(reasons) and CHOSEN not in reasons
        return replace(plant, warnings=warnings, is_guessed=is_guessed)
