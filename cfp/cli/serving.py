"""`cfp app`."""

from contextlib import suppress
from typing import Annotated

import typer
from typer import Argument, Option

from cfp.cli.output import INTERRUPTED, say


def app(
    source: Annotated[
        str | None, Argument(metavar="[INPUT]", help="A table, a project file or its zip.")
    ] = None,
    port: Annotated[
        int, Option(min=0, max=65_535, metavar="N", help="By default, any that is free.")
    ] = 0,
    browser: Annotated[bool, Option(help="Open the page.")] = True,
) -> None:
    """From an export to a plan, in the browser. Nothing leaves this machine."""
    from cfp.app.server import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        say("cfp runs at that address until Ctrl-C. Save the project there to keep your work.")

    if last := serve(source, port, browser, announce):
        with suppress(OSError):
            print(f"\nThe last design:\n{last}", flush=True)
    raise typer.Exit(INTERRUPTED)
