"""`cfp methods` and `cfp instances`."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

import cfp
from cfp.core.table import Table
from cfp.instances.fetching import is_fetched
from cfp.instances.known import EXAMPLES
from cfp.methods import EVERY_LIMIT, METHODS, Method
from cfp.own.finding import installed
from cfp.report.text_tables import aligned

instances = typer.Typer(help="The bundled examples and the benchmarks.", no_args_is_help=True)
# The problems whose command does not have their name.
_COMMANDS = {"matrix": "solve"}


def methods() -> None:
    """List the methods, what each can do, and its parameters for --set."""
    for kind, rows in METHODS.items():
        print(f"For `cfp {_COMMANDS.get(kind, kind)}`:\n")
        for method in rows.values():
            _describe(method)
        print()
    if entries := installed():
        print("Installed by other packages:\n")
        for name, entry in entries.items():
            print(f"{name}: {entry.value}")


def _describe(method: Method) -> None:
    print(f"{method.name}: {method.summary} ({'exact' if method.exact else 'heuristic'})")
    if method.objectives:
        limits = "all" if method.limits == EVERY_LIMIT else ", ".join(sorted(method.limits))
        print(f"    objectives: {', '.join(method.objectives)}; limits: {limits}")
    if params := asdict(method.params()):
        print("    " + " ".join(f"{name}={str(v).lower()}" for name, v in params.items()))


@instances.command("list")
def list_instances() -> None:
    """List the names that can stand for a file, with their proven optima."""
    rows: list[list[Any]] = [[name, None, None, "", "bundled"] for name in EXAMPLES]
    for entry in cfp.instances.catalogue().values():
        efficacy, exceptions = map(entry.optima.get, ("free", "own_limits"))
        best = f"efficacy {float(efficacy):.4f}" if efficacy else f"{exceptions} exceptions"
        state = "fetched" if is_fetched(entry) else "not fetched"
        rows.append([entry.name, entry.machines, entry.parts, best, state])
    print(aligned(Table("", ["Name", "Machines", "Parts", "Optimum", "File"], rows)))


@instances.command()
def fetch(
    names: Annotated[list[str] | None, typer.Argument(help="By default, all.")] = None,
    source: Annotated[
        str | None, typer.Option(metavar="DIR|URL", help="A folder or mirror; or CFP_DATA_SOURCE.")
    ] = None,
) -> None:
    """Download the benchmark files to the cache, checking each."""
    paths = cfp.instances.fetch(names or None, source=source)
    print(f"{len(paths)} files are in {paths[0].parent}")
