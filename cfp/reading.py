"""`read` and `read_shop`: a problem's data from a file, standard input or a known name."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from cfp.core.collecting import without_collecting
from cfp.core.errors import InputError
from cfp.core.matrix.instance import Instance
from cfp.core.virtual.shop import Shop
from cfp.instances.fetching import path_of
from cfp.io.draft import Options
from cfp.io.findings import Findings
from cfp.io.layouts import read_draft
from cfp.io.matrix.instances import instance_of
from cfp.io.text import decode, naming
from cfp.io.workbook import Content, Workbook, content_of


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
    rows: str | None = None,
    alternative_separator: str | None = None,
    date_order: str | None = None,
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
        rows=rows,
        alternative_separator=alternative_separator,
        date_order=date_order,
    )
    with naming(source):
        return instance_from(source, content_named(source), options, exclude, drop_empty)


def read_shop(source: Shop | Mapping[str, Any] | str | os.PathLike[str]) -> Shop:
    """A shop from a JSON file, a workbook, the JSON's content, or the name "demo-shop"."""
    from cfp.io.virtual.shops import shop_from_dict, shop_from_file

    if isinstance(source, Shop):
        return source
    if isinstance(source, Mapping):
        return shop_from_dict(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a shop, its JSON or its file, not {type(source).__name__}")
    with naming(source):
        return shop_from_file(content_named(source), Path(source).name)


def content_named(source: str | os.PathLike[str]) -> Content:
    is_name = isinstance(source, str) and not os.path.isfile(source)  # noqa: PTH113
    return content_of((path_of(str(source)) if is_name else None) or source)


def instance_from(
    source: str | os.PathLike[str],
    data: Content,
    options: Options,
    exclude: Iterable[str],
    drop_empty: bool,
) -> Instance:
    findings = Findings()
    with without_collecting():
        draft = read_draft(data, options, findings)
        return instance_of(
            draft, findings, name_of(source), labels_of(exclude), drop_empty, os.fspath(source)
        )


def name_of(source: str | os.PathLike[str]) -> str:
    name = "standard input" if source == "-" else Path(source).stem
    # A file name need not be valid text.
    return name.encode(errors="replace").decode()


def labels_of(exclude: Iterable[object]) -> list[str]:
    return list(dict.fromkeys(map(str, [exclude] if isinstance(exclude, str) else exclude)))


def is_shop(data: Content) -> bool:
    if isinstance(data, Workbook):
        return {"jobs", "workers", "machines"} <= {n.strip().casefold() for n in data.names}
    return is_json(data)


def is_json(data: Content) -> bool:
    if isinstance(data, Workbook) or b"{" not in data[:200]:
        return False
    return decode(data).content.lstrip().startswith("{")
