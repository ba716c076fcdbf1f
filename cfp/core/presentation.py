"""Lets results print and save themselves, although the core knows no file format."""

import os
from pathlib import Path
from typing import Protocol


class Presenter(Protocol):
    def text(self, subject: "Presentable") -> str: ...

    def html(self, subject: "Presentable") -> str: ...

    def save(self, subject: "Presentable", path: str | os.PathLike[str]) -> Path: ...


_presenter: Presenter


def present_with(presenter: Presenter) -> None:
    """Called once, when the cfp package is imported."""
    global _presenter
    _presenter = presenter


class Presentable:
    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write a file as `cfp.write` does, in the format that its extension names."""
        return _presenter.save(self, path)

    def __str__(self) -> str:
        return _presenter.text(self)

    def _repr_html_(self) -> str:
        return _presenter.html(self)
