"""`cfp generate`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import cfp
from cfp.cli.options import Seed
from cfp.cli.output import check_outputs, say

app = typer.Typer(help="Make instances, plants and virtual shops.", no_args_is_help=True)

Machines = Annotated[int, Option(metavar="M")]
Parts = Annotated[int, Option(metavar="N")]
MatrixFile = Annotated[Path, Option("--out", metavar="FILE", help=".txt (classic), .csv or .xlsx")]
Count = Annotated[
    int | None,
    Option(min=1, max=10_000, metavar="N", help="So many seeds in a row, each as NAME-SEED."),
]


@app.command()
def planted(
    output: MatrixFile,
    machines: Machines = 20,
    parts: Parts = 35,
    cells: Annotated[int, Option(metavar="K")] = 4,
    within: Annotated[float, Option(help="The density of ones inside the cells.")] = 0.8,
    between: Annotated[float, Option(help="The density of ones outside them.")] = 0.02,
    seed: Seed = 0,
    design: Annotated[
        Path | None,
        Option(metavar="FILE", help="For the planted design; NAME.design.txt by default."),
    ] = None,
) -> None:
    """A matrix with planted cells, and the planted design."""
    design = design or output.with_name(f"{output.stem}.design.txt")
    check_outputs(cfp.Result, [design], [str(output)])
    instance, solution = cfp.instances.planted(
        machines, parts, cells, within=within, between=between, seed=seed
    )
    result = cfp.evaluate(instance, solution)
    output = cfp.write(instance, output)
    design = result.save(design)
    say(f"Wrote {output}, and in {design} the planted design, of efficacy {result.value:.4f}")


@app.command()
def random(
    output: MatrixFile,
    machines: Machines = 12,
    parts: Parts = 12,
    min_visits: Annotated[int, Option(help="The fewest machines that a part visits.")] = 1,
    max_visits: Annotated[int, Option(help="The most: the magazine limit.")] = 4,
    seed: Seed = 0,
    count: Count = None,
) -> None:
    """A matrix in which each part visits some machines at random."""

    def make(seed: int) -> cfp.Instance:
        return cfp.instances.random_matrix(
            machines, parts, min_visits=min_visits, max_visits=max_visits, seed=seed
        )

    _write_each(make, output, seed, count)


@app.command()
def plant(
    output: Annotated[Path, Option("--out", metavar="FILE", help=".json or .xlsx")],
    machines: Machines = 30,
    parts: Parts = 200,
    cells: Annotated[
        int | None, Option(metavar="K", help="By default, of ten machines each.")
    ] = None,
    alternatives: Annotated[
        float, Option(help="The share of operations with a second machine.")
    ] = 1 / 3,
    strays: Annotated[float, Option(help="The share of operations outside their cell.")] = 0.1,
    load: Annotated[float, Option(help="The share of each machine's hours that is used.")] = 0.85,
    seed: Seed = 0,
    design: Annotated[
        Path | None,
        Option(metavar="FILE", help="For the planted design; NAME.design.json by default."),
    ] = None,
) -> None:
    """A plant with planted cells, which also serves as a template, and the planted design."""
    design = design or output.with_name(f"{output.stem}.design.json")
    check_outputs(cfp.Plant, [output])
    check_outputs(cfp.PlantResult, [design], [str(output)])
    made, planted_cells = cfp.instances.planted_plant(
        machines, parts, cells, alternatives=alternatives, strays=strays, load=load, seed=seed
    )
    size = max(sum(cell.values()) for cell in planted_cells)
    result = cfp.evaluate(made, planted_cells, limits=cfp.Limits(max_machines=size))
    output = cfp.write(made, output)
    design = result.save(design)
    say(
        f"Wrote {output}, and in {design} the planted design, which moves {result.value:,.10g} "
        f"with --max-machines {size}"
    )


@app.command()
def virtual(
    output: Annotated[Path, Option("--out", metavar="FILE", help=".json or .xlsx")],
    size: Annotated[str, Option(help="small, medium or large.")] = "small",
    jobs: Annotated[int | None, Option(metavar="N", help="By default, the size's.")] = None,
    seed: Seed = 0,
    count: Count = None,
) -> None:
    """A virtual shop, which also serves as a template for your own."""

    def make(seed: int) -> cfp.Shop:
        return cfp.read_shop(cfp.instances.virtual_shop(size, seed=seed, jobs=jobs))

    _write_each(make, output, seed, count)


def _write_each(
    make: Callable[[int], cfp.Instance | cfp.Shop], output: Path, first: int, count: int | None
) -> None:
    if count is None:
        files = {first: output}
    else:
        seeds = range(first, first + count)
        files = {seed: output.parent / f"{output.stem}-{seed}{output.suffix}" for seed in seeds}
    written = [cfp.write(make(seed), file) for seed, file in files.items()]
    say(f"Wrote {written[0]}" + (f" to {written[-1]}" if len(written) > 1 else ""))
