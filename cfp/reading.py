"""`read` and its kin: a problem's data from files, frames or names, and saved comparisons."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from cfp.core.collecting import without_collecting
from cfp.core.comparison.comparison import Comparison
from cfp.core.errors import InputError
from cfp.core.matrix.instance import Instance
from cfp.core.options import options_of
from cfp.core.plant.plant import Plant
from cfp.core.virtual.shop import Shop
from cfp.instances.fetching import path_of
from cfp.io import json_file
from cfp.io.findings import Findings
from cfp.io.guessing.lists import Needs
from cfp.io.mapping import Place
from cfp.io.matrix.instances import instance_of
from cfp.io.options import READ_KEYWORDS, PlantOptions, ReadOptions
from cfp.io.plant.reading import Given, plant_from
from cfp.io.project import Project, is_project
from cfp.io.reader import Reader
from cfp.io.subjects import subject_of
from cfp.io.tables.books import Book
from cfp.io.tables.frames import grid_of, is_frame
from cfp.io.text import naming
from cfp.io.workbook import content_of

# A file, or a pandas DataFrame.
Source: TypeAlias = str | os.PathLike[str] | Any


def read(
    source: Source,
    *,
    layout: str | None = None,
    sheet: str | int | None = None,
    parts_in: str | None = None,
    part_column: str | int | None = None,
    machine_column: str | int | None = None,
    volume_column: str | int | None = None,
    sequence_column: str | int | None = None,
    order_column: str | int | None = None,
    route_separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    exclude: Iterable[str] = (),
    drop_empty: bool = False,
    rows: str | None = None,
    alternative_separator: str | None = None,
    date_order: str | None = None,
    repeated_steps: str | None = None,
    columns: Mapping[str, Any] | None = None,
    revisits: str | None = None,
) -> Instance:
    """Read a file, a project file, a DataFrame, "-" for standard input, or a known instance's name.

    What is not given is worked out, and the instance's `read_as` and `warnings` say how. A column
    is given by its header, its number from 1 or its letter. `columns` has them by role.
    """
    given = locals()
    options = {name: given[name] for name in READ_KEYWORDS}
    return instance_with(reader_of(source, options), exclude, drop_empty)


def read_plant(
    source: Plant | Mapping[str, Any] | Source,
    machines: Source | None = None,
    demand: Source | None = None,
    *,
    bom: Source | None = None,
    hours: float | None = None,
    time_column: str | int | None = None,
    time_unit: str | None = None,
    exclude: Iterable[str] = (),
    **reading: Any,
) -> Plant:
    """A plant from a project file, any table that gives routes, its JSON, or "demo-plant".

    `machines`, `demand` and `bom` are those tables, as files or DataFrames. Without the first two,
    a workbook's own sheets are used, unless they are "none". `hours` are what a copy has if the
    table gives it none. `reading` is as for `cfp.read`.
    """
    reading.pop("drop_empty", None)
    for name in (name for name in reading if name not in READ_KEYWORDS):
        raise TypeError(f"read_plant() got an unexpected keyword argument {name!r}")
    given = locals()
    tables = PlantOptions(**{each.key: given[each.key] for each in options_of(PlantOptions)})
    exclude = labels_of(exclude)
    if isinstance(source, Plant) and not tables and not exclude:
        return source
    if isinstance(source, Plant | Mapping):
        return plant_with(Reader(Book(b"", ""), open_book, reading, tables), exclude, source)
    if not (isinstance(source, str | os.PathLike) or is_frame(source)):
        raise InputError(f"expected a plant, its JSON or its file, not {type(source).__name__}")
    return plant_with(reader_of(source, reading, tables), exclude)


def read_shop(source: Shop | Mapping[str, Any] | str | os.PathLike[str]) -> Shop:
    """A shop from a JSON file, a workbook, the JSON's content, or the name "demo-shop"."""
    from cfp.io.virtual.shops import shop_from_dict

    if isinstance(source, Shop):
        return source
    if isinstance(source, Mapping):
        return shop_from_dict(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a shop, its JSON or its file, not {type(source).__name__}")
    return shop_in(open_book(source, "shop"))


def read_comparison(path: str | os.PathLike[str]) -> Comparison:
    """A comparison from its JSON. The statistics are worked out again from the runs."""
    from cfp.io.comparisons import comparison_from

    book = open_book(path, "comparison")
    with naming(book.name):
        if not book.is_json:
            raise InputError("this is no saved comparison, which is JSON")
        return comparison_from(json_file.parse(book.text(Place())))


def open_book(source: Source, noun: str) -> Book:
    if is_frame(source):
        with naming(name := f"the DataFrame of the {noun}"):
            return Book(grid_of(source), name)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected the file of the {noun}, not {type(source).__name__}")
    with naming(source):
        is_name = isinstance(source, str) and not os.path.isfile(source)  # noqa: PTH113
        path = (path_of(str(source)) if is_name else None) or source
        return Book(content_of(path), os.fspath(source), None if path == "-" else Path(path))


def reader_of(source: Source, options: ReadOptions, tables: PlantOptions | None = None) -> Reader:
    return Reader(open_book(source, "routings"), open_book, options, tables or PlantOptions())


def project_of(source: object) -> Project:
    """Empty for any source but a project file."""
    return reader_of(source, {}).project if is_project(source) else Project()


def subject_with(
    reader: Reader, as_plant: bool, exclude: Iterable[str] = (), drop_empty: bool = False
) -> Instance | Plant | Shop:
    """Whatever the file is for. Routings are an instance, unless `as_plant`."""
    subject = "plant" if as_plant else subject_of(reader.book)
    if subject == "plant":
        return plant_with(reader, exclude)
    if subject == "shop":
        return shop_in(reader.book)
    return instance_with(reader, exclude, drop_empty)


def instance_with(reader: Reader, exclude: Iterable[str], drop_empty: bool) -> Instance:
    findings = Findings()
    source = reader.source
    design = reader.project.design
    exclude = labels_of(exclude) or design.get("exclude", [])
    with reader.offering_a_project(), without_collecting():
        draft = reader.draft(Needs(), findings)
        reader.release(findings)
    if reader.project.sides:
        draft.description += f"; only `cfp plant` reads [{'], ['.join(reader.project.sides)}]"
    with naming(source.name), without_collecting():
        drop_empty = drop_empty or design.get("drop_empty", False)
        path = source.name if source.path or source.name == "-" else ""
        return instance_of(draft, findings, _name_of(source), exclude, drop_empty, path)


def plant_with(reader: Reader, exclude: Iterable[str], given: Given | None = None) -> Plant:
    with reader.offering_a_project(), without_collecting():
        plant = plant_from(reader, labels_of(exclude), findings := Findings(), given)
        reader.release(findings)
    return replace(plant, name=_name_of(reader.source) or plant.name)


def shop_in(book: Book) -> Shop:
    from cfp.io.virtual.shops import shop_from_file

    with naming(book.name):
        content: Any = book.content
        return shop_from_file(content, Path(book.name).name)


def _name_of(book: Book) -> str:
    name = "standard input" if book.name == "-" else Path(book.name).stem if book.path else ""
    # A file name need not be valid text.
    return name.encode(errors="replace").decode()


def labels_of(exclude: Iterable[object]) -> list[str]:
    return list(dict.fromkeys(map(str, [exclude] if isinstance(exclude, str) else exclude)))
