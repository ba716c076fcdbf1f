"""Lets results print and save themselves, although the core knows no file format."""

import os
from typing import ClassVar, Protocol


class Presenter(Protocol):
    def text(self, subject: "Presentable") -> str: ...

    def html(self, subject: "Presentable") -> str: ...

    def save(self, subject: "Presentable", path: str | os.PathLike[str]) -> None: ...


class Presentable:
    # Set once, when the cfp package is imported.
    _presenter: ClassVar[Presenter]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file, whole or not at all, in the format that its extension names."""
        self._presenter.save(self, path)

    def __str__(self) -> str:
        return self._presenter.text(self)

    def _repr_html_(self) -> str:
        return self._presenter.html(self)
