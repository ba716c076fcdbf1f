"""The matrix layout: labelled or bare, either way round, with any kind of mark."""

import re
from collections import defaultdict
from collections.abc import Iterable

from cfp.core.errors import InputError, quoted, unknown
from cfp.io.draft import Draft, Options, Routings, numbers
from cfp.io.findings import Findings
from cfp.io.grid import Grid, Row
from cfp.io.tables import header_words
from cfp.io.tables.contents import describe_columns
from cfp.io.tables.matrix_bounds import Frame, frame_of
from cfp.io.tables.matrix_evidence import set_aside_attributes, weigh_matrix
from cfp.io.tables.values import CROSSES, mark, refuse_errors
from cfp.io.tables.volumes import HOW_TO_SKIP, VolumeReader


def read_matrix(grid: Grid, options: Options, findings: Findings) -> Draft:
    frame = frame_of(grid, findings, is_one_table=bool(options.rows))
    describe_columns(frame.header, frame.rows, findings)
    volume_column = _volume_line(map(frame.column_label, frame.columns), options)
    volume_row = _volume_line(map(frame.row_label, frame.rows), options)
    hint = "rows" if volume_column is not None else "columns" if volume_row is not None else None
    parts_in, reason = _orientation(frame, options, hint)
    volumes, source = None, ""
    if parts_in == "rows" and volume_column is not None:
        column = frame.columns.pop(volume_column)
        volumes, source = [(row, column) for row in frame.rows], frame.column_label(column)
        findings.roles[column] = "volume"
    elif parts_in == "columns" and volume_row is not None:
        row = frame.rows.pop(volume_row)
        volumes, source = [(row, column) for column in frame.columns], frame.row_label(row)
    elif options.volume_column not in (None, "none"):
        names = map(frame.column_label, frame.columns)
        raise InputError(f"--volume-column: {unknown('column', options.volume_column, names)}")
    if options.layout != "matrix":
        set_aside_attributes(frame)
    down, across, texts = _operations(frame)
    row_side, column_side = ("part", "machine")[:: 1 if parts_in == "rows" else -1]
    findings.roles |= dict.fromkeys(frame.columns, f"a {column_side}")
    if frame.label_column is not None:
        findings.roles[frame.label_column] = row_side
    row_labels, column_labels = _labels(frame)
    if parts_in == "rows":
        draft = Draft("", column_labels, row_labels, across, down)
    else:
        draft = Draft("", row_labels, column_labels, down, across)
    draft.routings = _routings(draft, texts)
    if options.layout != "matrix":
        weigh_matrix(frame, texts, has_routes=draft.routings is not None)
    labelled = "labelled" if frame.header or frame.label_column is not None else "unlabelled"
    draft.description = f"matrix layout, {labelled}, parts in {parts_in} ({reason})"
    if draft.routings is not None:
        draft.description += ", routes from the operation numbers"
    if volumes is not None:
        draft.volumes = _volumes(grid, options, volumes, texts)
        draft.description += "" if draft.volumes is None else f", volumes from {source!r}"
    return draft


def _volume_line(labels: Iterable[str], options: Options) -> int | None:
    wanted, labels = options.volume_column, list(labels)
    if wanted not in (None, "none"):
        return next((n for n, label in enumerate(labels) if header_words.same(label, wanted)), None)
    found = [
        n for n, label in enumerate(labels) if len(label) < 40 and header_words.volume_rank(label)
    ]
    if len(found) > 1 and wanted is None:
        names = quoted(labels[n] for n in found)
        raise InputError(f"the volume could be any of {names}; choose with --volume-column")
    return found[0] if found else None


def _orientation(frame: Frame, options: Options, hint: str | None) -> tuple[str, str]:
    """Where the parts are, and how that is known."""
    if options.parts_in:
        return options.parts_in, "as asked"
    where = {"part": "rows", "machine": "columns", None: None}
    opposite = {"rows": "columns", "columns": "rows", None: None}
    by_corner = where[next(iter(header_words.sides(frame.corner)), None)]
    by_rows = where[header_words.side_of([frame.row_label(row) for row in frame.rows])]
    by_columns = opposite[where[header_words.side_of(list(map(frame.column_label, frame.columns)))]]
    by_labels = {by_rows, by_columns, opposite[where[frame.banner]]} - {None}
    if by_corner and by_rows and by_rows == by_columns != by_corner:
        raise InputError(
            f"the corner {frame.corner!r} puts parts in {by_corner}, but the labels put them in "
            f"{by_rows}; choose with --parts-in rows or --parts-in columns"
        )
    if by_corner:
        return by_corner, f"by the corner {frame.corner!r}"
    if len(by_labels) == 1:
        return str(by_labels.pop()), "by the labels"
    if hint:
        return hint, "by the volumes"
    if frame.header and frame.label_column is not None:
        frame.findings.rival("Nothing says which side is the parts; if rows, set --parts-in rows.")
    return "columns", "assumed"


def _operations(frame: Frame) -> tuple[list[int], list[int], list[str]]:
    """The row, the column and the text of each entry that is an operation."""
    place_of = {column: place for place, column in enumerate(frame.columns)}
    down: list[int] = []
    across: list[int] = []
    texts: list[str] = []
    for place, row in enumerate(frame.rows):
        for column in [n for n, text in enumerate(row.cells) if text and text != "0"]:
            if column in place_of:
                if (is_operation := mark(text := row.cells[column])) is None:
                    refuse_errors(frame.grid, row, column)
                    raise InputError(
                        f"{frame.grid.place(row, column)}: {text[:40]!r} is not a matrix entry "
                        "(1, X, a tick or a positive number; 0 or nothing for no operation)"
                    )
                if is_operation:
                    down.append(place)
                    across.append(place_of[column])
                    texts.append(text)
    # A cross is a mark by itself, but beside ticks it means no.
    if CROSSES & set(texts) and set(texts) - CROSSES:
        kept = [n for n, text in enumerate(texts) if text not in CROSSES]
        return [down[n] for n in kept], [across[n] for n in kept], [texts[n] for n in kept]
    return down, across, texts


def _labels(frame: Frame) -> tuple[list[str], list[str]]:
    grid, header = frame.grid, frame.header
    rows, columns = numbers(len(frame.rows)), numbers(len(frame.columns))
    if frame.label_column is not None:
        rows = _checked(grid, [(row, frame.label_column) for row in frame.rows])
    if header is not None:
        columns = _checked(grid, [(header, column) for column in frame.columns])
    return rows, columns


def _checked(grid: Grid, places: list[tuple[Row, int]]) -> list[str]:
    seen: dict[str, tuple[Row, int]] = {}
    for row, column in places:
        label = row.at(column)
        refuse_errors(grid, row, column)
        if not label:
            raise InputError(f"{grid.place(row, column)}: a label is missing")
        if label in seen:
            first = grid.place(*seen[label])
            raise InputError(f"{grid.place(row, column)}: {label!r} is already a label at {first}")
        seen[label] = row, column
    return list(map(str, seen))


def _routings(draft: Draft, texts: list[str]) -> Routings | None:
    """The routes, if each part's entries are 1, 2, 3, ... or 10, 20, 30, ... in some order."""
    distinct = set(texts)
    if len(distinct) < 2 or not all(
        re.fullmatch(r"\d{1,4}([,;/& ]+\d{1,4})*", t) for t in distinct
    ):
        return None
    steps: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for machine, part, text in zip(draft.rows, draft.columns, texts, strict=True):
        steps[part] += [(int(n), machine) for n in re.findall(r"\d+", text)]
    stride = min(min(route)[0] for route in steps.values())
    routes = {}
    for part, route in sorted(steps.items()):
        order, machines = zip(*sorted(route), strict=True)
        if stride not in (1, 10) or order != tuple(range(stride, stride * len(route) + 1, stride)):
            return None
        routes[part] = [{machine: 0.0} for machine in machines]
    return Routings.one_a_part(routes)


def _volumes(
    grid: Grid, options: Options, places: list[tuple[Row, int]], others: list[str]
) -> list[float] | None:
    if options.volume_column == "none":
        return None
    reader = VolumeReader(grid, options, (row.at(column) for row, column in places), others)
    volumes = []
    for row, column in places:
        if (volume := reader.read(row, column)) is None:
            raise InputError(f"{grid.place(row, column)}: a volume is missing ({HOW_TO_SKIP})")
        volumes.append(volume)
    return volumes
