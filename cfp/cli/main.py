"""The `cfp` command."""

import atexit
import gc
import sys
from typing import Annotated

import typer

import cfp
from cfp.cli import comparing, exporting, generating, inspecting, listing, serving, solving
from cfp.cli.encoding import make_output_readable
from cfp.cli.output import BAD_INPUT, INTERRUPTED, say
from cfp.core.ctrl_c import sigterm_as_ctrl_c
from cfp.core.errors import OptionError
from cfp.core.options import flag_for

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    serving.app,
    solving.plant,
    solving.solve,
    inspecting.inspect,
    solving.evaluate,
    comparing.compare,
    solving.virtual,
):
    app.command()(command)
app.command()(exporting.export)
app.command()(listing.methods)
app.add_typer(generating.app, name="generate")
app.add_typer(listing.instances, name="instances")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"cfp {cfp.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, is_eager=True)] = False,
) -> None:
    """Group machines and parts into manufacturing cells. Try: cfp app, or cfp plant demo-plant"""


def main(arguments: list[str] | None = None) -> None:
    # Collecting garbage while numba loads, and again at exit, is a fifth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    make_output_readable()
    try:
        with sigterm_as_ctrl_c():
            app(arguments, prog_name="cfp")
    except OptionError as error:
        say(f"Error: {error.worded(flag_for(error.option))}")
        sys.exit(BAD_INPUT)
    except cfp.InputError as error:
        say(f"Error: {error}")
        sys.exit(BAD_INPUT)
    except MemoryError:
        say("Error: there is not enough memory for this input")
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
