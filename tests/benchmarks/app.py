"""How long a user of `cfp app` waits, from an action in the browser until the screen has it."""

import random
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import cfp
from benchmarks.reading import HEADERS, export
from benchmarks.scale import timed
from cfp.core.table import Table
from support.app import App
from support.browsers import user_of
from support.data import DATA
from support.real_shop import MOVE_COST, shop_on_a_grid

SHOP = DATA / "plants" / "production_log.csv", DATA / "plants" / "production_machines.csv"
ROWS = 800_000


def seconds(work, *arguments, **keywords):
    return timed(work, *arguments, **keywords)[1]


@contextmanager
def ready_user():
    """The solver has started, and compiles nothing beside what is measured."""
    with tempfile.TemporaryDirectory() as folder, App("demo-plant") as running:
        running.settled()
        running.do("design")
        running.do("step", value="open")
        with user_of(running, Path(folder)) as user:
            yield running, user


def waits_while_busy(running):
    waits = []
    while 'data-busy="true"' in running.screen():
        waits.append(seconds(running.screen))
        time.sleep(0.1)
    return waits


def on_the_real_shop():
    with ready_user() as (running, user):
        user.open(*SHOP)
        roles = ["not used", "Order or lot"] * 5
        waits = [seconds(user.choose, "[id^=role-0-] >> nth=0", role) for role in roles]
        yield "Production shop: a changed role", waits
        user.go("design")
        user.type("#max_machines", 8)
        user.click("#run")
        user.go("what-if")
        moves = [(f"#copy-{n}", "#new-place" if n % 2 else "#place-0") for n in range(0, 27, 3)]
        yield "A dragged machine", [seconds(user.drag, *move) for move in moves]
        running.begin("design", buy=2)
        yield "The page, during a solve", waits_while_busy(running)


def on_its_floor():
    with ready_user() as (_, user):
        cfp.write(shop_on_a_grid(), path := user.folder / "floor.json")
        user.open(path)
        user.go("design")
        user.choose("#objective", "cost")
        user.type("#handling_cost", 0.05)
        user.type("#budget", 3 * MOVE_COST)
        user.click("#run")
        user.go("what-if")
        user.page.set_viewport_size({"width": 1366, "height": 1400})
        moves = [(f"#copy-{n}", f"#place-{n % 7}") for n in range(0, 27, 3)]
        yield "A dragged machine, on a floor with costs", [seconds(user.drag, *m) for m in moves]


def on_a_long_export():
    with ready_user() as (running, user):
        draw, path = random.Random(0), user.folder / "long.csv"
        lines = (line for number in range(ROWS // 8) for line in export(draw, number))
        path.write_text(HEADERS[export] + "".join(lines))
        began = time.perf_counter()
        user.page.set_input_files("#files", path)
        user.page.wait_for_selector("#grid")
        yield f"{ROWS:,} rows: the table shows", [time.perf_counter() - began]
        waits = waits_while_busy(running)
        yield "The counts show", [time.perf_counter() - began]
        yield "The page, during that read", waits
        yield "Baseline: read_plant on that file", [seconds(cfp.read_plant, path)]


def app():
    cases = [*on_the_real_shop(), *on_its_floor(), *on_a_long_export()]
    rows = [[name, median(waits), max(waits)] for name, waits in cases]
    baseline = min(seconds(cfp.read_plant, SHOP[0], machines=SHOP[1]) for _ in range(3))
    rows.insert(4, ["Baseline: read_plant on that shop", baseline, baseline])
    yield Table("The app", ["Wait", "Median (s)", "Longest (s)"], rows, ["", ".2f", ".2f"])


BENCHMARKS = [app]
