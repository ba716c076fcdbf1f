"""The app in this process, with no server, and with a solver that runs when it is told to."""

import html
import io
import re
from functools import partial

import openpyxl
from PIL import Image

import cfp
from cfp.app import given, screens, taking
from cfp.app.actions import perform
from cfp.app.actions.tables import added
from cfp.app.messages import message_of
from cfp.app.solver import Status
from cfp.app.workspace import Sender, Workspace

# The demo is solved once for all tests.
_DEMO_RESULTS = []
_QUOTED = re.compile(r"(?<!\w)'[^']*'(?!\w)")
_COMMAND_LINE = re.compile(
    r"(?<![\w-])--[a-z]|`|project file|\bcfp (plant|solve|inspect|evaluate|app)\b|command"
    r"|\b(max|min|volume|time|handling)_[a-z]+\b(?!\.)|Status unknown|Traceback|did not work"
)


class HeldSolver:
    def __init__(self):
        self.status = Status(is_ready=True)
        self.held = None

    def solve(self, tag, task, receiver):
        assert self.held is None
        self.status = Status(True, tag)
        self.held = tag, task, receiver

    def stop(self):
        self.status = self.status._replace(is_stopping=self.held is not None)

    def answer(self, how):
        """`how` makes the outcome from the task."""
        tag, task, receiver = self.held
        try:
            outcome = how(task)
        except cfp.InputError as error:
            outcome = message_of(error)
        self.held = None
        receiver(tag, outcome)


def in_full(task):
    return task(threads=1)


def cut_short(task):
    """Its first layout, with no proof."""
    return task(threads=1, method="search", time_limit=0, start="none")


class Desk:
    """Runs end at once, unless it `holds` them. A refused action raises its notice."""

    def __init__(self, files=None, holds=False):
        self.solver = HeldSolver()
        self.space = Workspace(self.solver)
        self.holds = holds
        if files:
            self.open(files)

    @property
    def now(self):
        return self.space.ask(lambda now: now).result()

    @property
    def document(self):
        return self.now.document

    @property
    def plant(self):
        return self.now.plant

    @property
    def screen(self):
        self.space.ask(lambda _: None).result()
        return self.space.html()

    @property
    def text(self):
        return text_of(self.screen)

    @property
    def notice(self):
        return self.space.screen.notice

    def sender(self, tab=""):
        screen = self.space.screen
        return Sender(tab, screen.revision, screens.key_of(screen.notice))

    def open(self, files):
        return self._after(self.space.open(partial(given.uploaded, files), self.sender()))

    def add(self, files):
        return self._after(self.space.change(partial(added, uploaded=files), self.sender()))

    def attempt(self, action, sender=None, /, **arguments):
        texts = {name: str(value) for name, value in arguments.items()}
        change = partial(perform, name=action, arguments=texts)
        return self._after(self.space.change(change, sender or self.sender()))

    def do(self, action, /, **arguments):
        screen = self.attempt(action, **arguments)
        if self.notice:
            raise cfp.InputError(self.notice)
        return screen

    def edit(self, action, **arguments):
        return self.do(action, table="routings", **arguments)

    def go(self, step):
        return text_of(self.do("step", value=step))

    def finish(self, how=in_full):
        self.solver.answer(how)
        return self.screen

    def copy(self, label, place=None):
        """Its number on the board."""
        copies = self.now.own.board.copies
        return next(
            n for n, c in enumerate(copies) if c.label == label and place in (None, c.place)
        )

    def download(self, kind):
        file = self.space.ask(partial(taking.download, kind=kind)).result()
        if file is None:
            raise cfp.InputError(self.notice)
        return file.content

    def project(self):
        return self.download("project")

    def reopened(self, holds=False):
        return Desk({"saved.zip": self.project()}, holds)

    def _after(self, job):
        job.result()
        while self.solver.held and not self.holds:
            self.finish()
        assert not (words := words_of_the_command_line(self.text)), words
        return self.screen


def text_of(page):
    """What a user reads, with a bar where an element ends."""
    page = re.sub(r"<(style|script)>.*?</\1>|</?(b|small|span)\b[^>]*>", "", page, flags=re.DOTALL)
    return html.unescape(re.sub(r"\s*(<[^>]*>\s*)+", "|", page))


def words_of_the_command_line(text):
    text = _QUOTED.sub("", text)
    return [text[max(m.start() - 60, 0) : m.end() + 60] for m in _COMMAND_LINE.finditer(text)]


def said_in(screen, name):
    """The text or the value of the element with this id; None if there is none."""
    found = re.search(rf'<(\w+) id="{name}"([^>]*)>', screen)
    if found is None or found[1] == "input":
        return found and html.unescape(re.search('value="(.*?)"', found[2])[1])
    return text_of(screen[found.end() :].partition(f"</{found[1]}>")[0]).strip("|")


def demo(holds=False):
    """The demo plant with three relocations, designed."""
    desk = Desk(holds=True)
    desk.do("demo")
    desk.do("design")
    if not _DEMO_RESULTS:
        _DEMO_RESULTS.append(in_full(desk.solver.held[1]))
    desk.finish(lambda _: _DEMO_RESULTS[0])
    desk.holds = holds
    return desk


def picture(size=(400, 200), kind="PNG", **options):
    Image.new("RGB", size, "silver").save(buffer := io.BytesIO(), kind, **options)
    return buffer.getvalue()


def board_on(screen):
    """By place, its cell's number or None, and each machine there with where it comes from."""
    board = {}
    for card in re.split('<div id="(?=place-\\d|new-place)', screen)[1:]:
        place = html.unescape(re.search('data-to="(.*?)"', card)[1])
        number = re.search(r">Cell (\d+) <", card.partition("</h3>")[0])
        chips = re.findall(
            r'<div id="copy-[^>]*>\n<span>(.*?)(?:<small>(.*?)</small>)?</span>', card
        )
        if chips:
            board[place] = (
                number and int(number[1]),
                sorted(tuple(map(html.unescape, c)) for c in chips),
            )
    return board


def board_in(workbook):
    """Likewise, from its sheets of the placement and the relocations."""
    book = openpyxl.load_workbook(io.BytesIO(workbook))
    steps = [row[1:4] for row in list(book["Relocations"].values)[1:]]
    board = {}
    for machine, cell, _, _, _, place in list(book["Placement"].values)[1:]:
        to = f"Cell {cell} ({place})", f"{place} (cell {cell})"
        step = next((step for step in steps if step[0] == machine and step[2] in to), None)
        story = ""
        if step:
            steps.remove(step)
            story = step[1] if step[1].startswith("to be ") else f"from {step[1]}"
        board.setdefault(place, (cell, []))[1].append((machine, story))
    assert steps == []
    return {place: (cell, sorted(chips)) for place, (cell, chips) in board.items()}
