"""How fast a long export is read, against the time that the csv module needs to split it."""

import random
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from cfp.core.table import Table

SCRIPT = """if True:
    import csv, resource, sys, time, cfp
    def seconds(work):
        began = time.perf_counter()
        work()
        return time.perf_counter() - began
    ours, stated = (min(seconds(lambda: cfp.read(f)) for _ in range(3)) for f in sys.argv[1:])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    def split():
        with open(sys.argv[1], newline="") as file:
            for _ in csv.reader(file):
                pass
    print(ours, stated, min(seconds(split) for _ in range(3)), peak)"""


def export(draw, number):
    part, demand = f"P{number:07}", draw.randint(1, 5000)
    for step in range(10, 90, 10):
        machine, minutes = f"WC-{draw.randrange(400):03}", draw.randint(1, 400) / 10
        yield f"{part},Bracket {number % 977},{step},{machine},{minutes},{demand}\n"


def log(draw, number):
    part, quantity = f"P{draw.randrange(20_000):07}", draw.randint(1, 500)
    for step in range(8):
        start = datetime(2024, 1, 1) + timedelta(seconds=200 * number + 3607 * step)
        machine, worker = f"WC-{draw.randrange(400):03}", f"ID{draw.randrange(90)}"
        yield f"WO{number:07},{part},{machine},{start},{worker},{quantity}\n"


HEADERS = {
    export: "Part,Description,Op no,Work centre,Run time (min),Annual demand\n",
    log: "Order,Part,Work centre,Start,Operator,Quantity\n",
}
ROLES = {
    export: 'sequence = "Op no", volume = "Annual demand"',
    log: 'sequence = "Start", volume = "Quantity", order = "Order"',
}
PROJECT = """[routings]
file = "long.csv"
columns = {{ part = "Part", machine = "Work centre", {} }}
"""


def reading():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for lines, header in HEADERS.items():
            for count in (80_000, 800_000):
                draw, path = random.Random(0), Path(folder, "long.csv")
                path.write_text(
                    header + "".join(line for n in range(count // 8) for line in lines(draw, n))
                )
                project = path.with_suffix(".toml")
                project.write_text(PROJECT.format(ROLES[lines]))
                output = subprocess.check_output([sys.executable, "-c", SCRIPT, path, project])
                ours, stated, split, peak = map(float, output.split())
                growth = ours / rows[-1][2] if count > 80_000 else None
                rows.append(
                    [lines.__name__, count, ours, ours / split, stated / split, growth, peak]
                )
    header = [
        "File",
        "Rows",
        "Read in (s)",
        "Ratio to csv",
        "With a project file",
        "To a tenth of the rows",
        "Peak memory (MB)",
    ]
    yield Table("Reading", header, rows, ["", "", ".2f", ".1f", ".1f", ".1f", ".0f"])


BENCHMARKS = [reading]
