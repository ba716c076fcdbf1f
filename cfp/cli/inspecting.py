"""`cfp inspect`."""

from pathlib import Path
from typing import Annotated

import typer

from cfp.cli.flags import with_flag_groups
from cfp.cli.options import AsJson, Input, PlantFlags, ReadFlags
from cfp.cli.output import BAD_INPUT, say
from cfp.core.errors import InputError
from cfp.inspecting import Inspector
from cfp.io import json_file
from cfp.io.project import is_project
from cfp.reading import labels_of
from cfp.report.inspection import inspection_text


@with_flag_groups
def inspect(
    source: Input,
    reading: ReadFlags,
    tables: PlantFlags,
    output: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help="Draft a project file: plant.toml.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show how a file would be read, or why it is refused. Nothing is solved."""
    if output and not is_project(output):
        raise InputError(f"{output}: the name of a project file must end in .toml")
    inspector = Inspector(source, labels_of(reading.exclude), reading.drop_empty)
    seen = inspector.inspect(reading.options(), tables.options(), will_draft=bool(output))
    text = json_file.dump(seen.to_dict(), only_ascii=True) if as_json else inspection_text(seen)
    print(text.rstrip())
    if output:
        written = inspector.save_project(output)
        if written is None:
            raise InputError(f"{output} was not written, as {source} has no table of routings")
        say(f"Wrote {written}")
    raise typer.Exit(BAD_INPUT if seen.error else 0)
