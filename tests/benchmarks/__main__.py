"""Runs the named benchmarks, or all, and prints each result as a Markdown table."""

import platform
import sys

import cfp
from benchmarks import (
    app,
    bounds,
    copies,
    edited,
    exact,
    floor,
    heuristics,
    own,
    plants,
    reading,
    relocations,
    scale,
    starting,
    studies,
    virtual,
)
from cfp.core.run import usable_cores
from cfp.report.text_tables import markdown

MODULES = (
    *(heuristics, own, studies, exact, edited, bounds, scale, starting, virtual),
    *(plants, copies, relocations, floor, reading, app),
)
BENCHMARKS = {
    function.__name__.replace("_", "-"): function
    for module in MODULES
    for function in module.BENCHMARKS
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"No benchmark {', '.join(unknown)}. There are: {', '.join(BENCHMARKS)}")
    print(f"cfp {cfp.__version__}, Python {platform.python_version()}, {usable_cores()} cores\n")
    cfp.solve(cfp.read("demo"))
    for name in sys.argv[1:] or BENCHMARKS:
        for table in BENCHMARKS[name]():
            print(markdown(table), flush=True)
