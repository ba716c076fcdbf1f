"""`read` and its kin: a problem's data from files, frames or names, and saved comparisons."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from cfp.core.collecting import without_collecting
from cfp.core.comparison.comparison import Comparison
from cfp.core.comparison.merging import merged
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
from cfp.io.shop_options import ShopOptions
from cfp.io.subjects import is_a_plant, is_a_shop, subject_of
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
    mark: str | None = None,
) -> Instance:
    """Read a machine-part matrix from a table in any layout.

    What is not given is worked out, and the instance's `read_as` and `warnings` say how. A column
    is given by its header, its number from 1 or its letter. docs/formats.md has the layouts.

    Parameters
    ----------
    source
        A file, a project file, a DataFrame, "-" for standard input, or a known instance's name.
    layout
        Such as "matrix", "operations", "routes" or "flows".
    sheet
        A workbook's sheet, by name or number.
    parts_in
        Where a matrix has its parts: "rows" or "columns".
    part_column, machine_column
        The columns of the part, and of the machine or the whole route.
    volume_column, sequence_column, order_column
        Those of the volume, the step's number or date, and the work order. "none" says that there
        is none.
    route_separator
        What parts the steps of a route in one cell.
    decimal
        "point" or "comma".
    encoding
        Such as "cp1250".
    exclude
        Machines to leave out.
    drop_empty
        Whether to set aside the machines and parts that have no operation.
    rows
        The table's first and last row, such as "3..40".
    alternative_separator
        What parts the machines that can do one step, or "none".
    date_order
        "day-first" or "month-first".
    repeated_steps
        What rows that repeat a step number are: "alternatives", "once" or "in-order".
    columns
        Columns by their role, such as {"part": "Item"}.
    revisits
        Whether an order's return to a kind of machine in a log is a new operation: "count" or
        "merge". By default the pieces done decide.
    mark
        The one entry of a matrix that is an operation, such as "o" in a matrix of "o" and "x".

    Returns
    -------
    Instance
        With volumes and routes where the table has them.

    Examples
    --------
    >>> instance = cfp.read("demo")
    >>> instance.shape == (len(instance.machines), len(instance.parts))
    True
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
    demand_column: str | int | None = None,
    places: Source | None = None,
    distances: Source | None = None,
    **reading: Any,
) -> Plant:
    """Read a plant: its routes, and its machines with their copies, hours and places.

    Parameters
    ----------
    source
        A project file, any table that gives routes, a plant's JSON or its content, or "demo-plant".
    machines, demand
        Those tables, as files or DataFrames. By default a workbook's own sheets, unless they are
        "none".
    bom
        A bill of materials, as a file or a DataFrame.
    hours
        What a copy has in the period if the machines table gives it none.
    time_column
        The column of the run times, or "none".
    time_unit
        "hours", "minutes" or "seconds".
    exclude
        Machines or types that are shared, and so stand outside the cells.
    demand_column
        The demand table's column of quantities, where it has several scenarios or years.
    places, distances
        The floor plan, as files or DataFrames: each place's X, Y and area, and a chart or a list of
        distances. By default a workbook's own sheets, unless they are "none".
    **reading
        The other options of `read`.

    Returns
    -------
    Plant
        Its `read_as` and `warnings` say how it was read.

    Examples
    --------
    >>> plant = cfp.read_plant("demo-plant")
    >>> plant.machines["Band saw"].count
    2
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


def read_shop(
    source: Shop | Plant | Mapping[str, Any] | Source,
    *,
    period: float | None = None,
    cells: int | None = None,
    machines: Source | None = None,
    workers: Source | None = None,
    worker_hours: float | None = None,
    dates: str | None = None,
    max_workers: int | None = None,
    max_machines: int | None = None,
    worker_column: str | int | None = None,
    family_column: str | int | None = None,
    **reading: Any,
) -> Shop:
    """Read a shop for `solve_virtual`, or make one of routings, a log or a plant.

    Parameters
    ----------
    source
        A shop's JSON, its content or its workbook, or "demo-shop". Or whatever `read_plant` takes.
    period, cells
        The hours that each machine has, and the most cells. Routings need both.
    machines, workers
        Those tables, as files or DataFrames. With no workers table, the skills are a log's.
    worker_hours
        What a worker has if that table gives them none. By default, the period.
    dates
        The first day and the last of a log, such as "2012-01-09..2012-01-15".
    max_workers, max_machines
        The most in each cell.
    worker_column, family_column
        The routings' columns of who did a step and of a job's family, or "none".
    **reading
        The other options of `read_plant`.

    Returns
    -------
    Shop
        Its jobs, machines, workers and goals. Its `assumptions` say how routings became jobs.

    Examples
    --------
    >>> shop = cfp.read_shop("demo-shop")
    >>> shop.fingerprint == cfp.read_shop(shop.to_dict()).fingerprint
    True
    """
    from cfp.io.virtual.shops import shop_from_dict

    given = locals()
    options = ShopOptions(**{each.key: given[each.key] for each in options_of(ShopOptions)})
    exclude = labels_of(reading.pop("exclude", ()))
    of_a_plant = {each.key: reading.pop(each.key, None) for each in options_of(PlantOptions)}
    tables = replace(PlantOptions(**of_a_plant), machines=machines)
    for name in (name for name in reading if name not in READ_KEYWORDS):
        raise TypeError(f"read_shop() got an unexpected keyword argument {name!r}")
    if isinstance(source, Plant) or (isinstance(source, Mapping) and is_a_plant(source)):
        return shop_with(
            Reader(Book(b"", ""), open_book, reading, tables), options, exclude, source
        )
    if isinstance(source, Shop | Mapping):
        shop = source if isinstance(source, Shop) else shop_from_dict(source)
        return _as_asked(shop, options, bool(tables or exclude))
    if not (isinstance(source, str | os.PathLike) or is_frame(source)):
        raise InputError(f"expected a shop, its JSON or its file, not {type(source).__name__}")
    return shop_with(reader_of(source, reading, tables), options, exclude)


def read_comparison(path: str | os.PathLike[str], *others: str | os.PathLike[str]) -> Comparison:
    """Read a comparison that was saved as JSON, or merge several.

    Parameters
    ----------
    path
        Its file.
    *others
        Further ones. They must have been made under the same limits, time limit and threads.

    Returns
    -------
    Comparison
        Its statistics are worked out again from the runs.
    """
    if others:
        return merged({os.fspath(each): read_comparison(each) for each in (path, *others)})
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


def shop_with(
    reader: Reader, options: ShopOptions, exclude: Iterable[str], given: Given | None = None
) -> Shop:
    from cfp.io.jobs.shops import shop_from

    exclude = labels_of(exclude)
    if (
        given is None
        and not reader.is_stated
        and is_a_shop(reader.book, options.period is not None)
    ):
        return _as_asked(shop_in(reader.book), options, bool(reader.plant_options or exclude))
    with without_collecting():
        shop = shop_from(reader, options, exclude, findings := Findings(), given)
        reader.release(findings)
    return replace(shop, name=_name_of(reader.source) or getattr(given, "name", ""))


def _as_asked(shop: Shop, options: ShopOptions, has_tables: bool) -> Shop:
    from cfp.io.virtual.shops import with_options

    if has_tables:
        raise InputError("this is a shop already, so it takes no tables and excludes nothing")
    return with_options(shop, options)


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
