"""`cfp inspect`."""

import typer

from cfp import inspecting
from cfp.cli.options import AsJson, Input, PlantFlags, ReadFlags, with_flag_groups
from cfp.cli.output import BAD_INPUT
from cfp.io import json_file
from cfp.reading import labels_of
from cfp.report.inspection import inspection_text


@with_flag_groups
def inspect(source: Input, reading: ReadFlags, tables: PlantFlags, as_json: AsJson = False) -> None:
    """Show how a file would be read, or why it is refused. Nothing is solved."""
    seen = inspecting.inspect(
        source,
        reading.options(),
        labels_of(reading.exclude or ()),
        reading.drop_empty,
        tables.options(),
    )
    text = json_file.dump(seen.to_dict(), only_ascii=True) if as_json else inspection_text(seen)
    print(text.rstrip())
    raise typer.Exit(BAD_INPUT if seen.error else 0)
