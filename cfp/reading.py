"""`read`: an instance from a file, standard input or a name in the catalogue."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from cfp.core.instance import Instance
from cfp.core.virtual.shop import Shop
from cfp.instances.fetching import path_of
from cfp.io.draft import Options
from cfp.io.instances import read_draft
from cfp.io.text import decode, naming, read_bytes
from cfp.io.workbook import is_workbook, sheet_names


def read(
    source: str | os.PathLike[str],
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
) -> Instance:
    """Read a file, "-" for standard input, or a name from `cfp.instances.names()`.

    What is not given is worked out, and the instance's `read_as` and `warnings` say how. A column
    is given by its header, its number from 1 or its letter.
    """

    def as_text(column: str | int | None) -> str | None:
        return None if column is None else str(column)

    options = Options(
        layout=layout,
        sheet=sheet,
        parts_in=parts_in,
        part_column=as_text(part_column),
        machine_column=as_text(machine_column),
        volume_column=as_text(volume_column),
        sequence_column=as_text(sequence_column),
        order_column=as_text(order_column),
        route_separator=route_separator,
        decimal=decimal,
        encoding=encoding,
    )
    with naming(source):
        return _instance(source, _content(source), options, exclude, drop_empty)


def read_either(
    source: str, exclude: Iterable[str], drop_empty: bool, **options: Any
) -> Instance | Shop:
    """For commands that take a cell formation instance or a virtual shop."""
    with naming(source):
        data = _content(source)
        if not _is_shop(data):
            return _instance(source, data, Options(**options), exclude, drop_empty)
        from cfp.io.shops import shop_from_bytes

        return shop_from_bytes(data, Path(source).name)


def read_named_shop(source: str) -> Shop:
    from cfp.io.shops import shop_from_bytes

    with naming(source):
        return shop_from_bytes(_content(source), Path(source).name)


def _content(source: str | os.PathLike[str]) -> bytes:
    is_name = isinstance(source, str) and not os.path.isfile(source)  # noqa: PTH113
    return read_bytes((path_of(str(source)) if is_name else None) or source)


def _instance(
    source: str | os.PathLike[str],
    data: bytes,
    options: Options,
    exclude: Iterable[str],
    drop_empty: bool,
) -> Instance:
    name = "standard input" if source == "-" else Path(source).stem
    # A file name need not be valid text.
    name = name.encode(errors="replace").decode()
    exclude = [exclude] if isinstance(exclude, str) else exclude
    return read_draft(data, options).instance(name, exclude, drop_empty)


def _is_shop(data: bytes) -> bool:
    if is_workbook(data):
        return {"jobs", "workers", "machines"} <= {n.strip().casefold() for n in sheet_names(data)}
    return b"{" in data[:200] and decode(data).content.lstrip().startswith("{")
