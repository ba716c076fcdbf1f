"""The two published text formats of a design: `machines - parts` lines, and `label_cell` pairs."""

import json
import re

from cfp.core.errors import InputError
from cfp.core.matrix.instance import Instance
from cfp.core.matrix.solution import Solution, SolutionBuilder

_EMPTY = "EMPTY"
_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|\S+')


def cells_as_text(solution: Solution, comment: str) -> str:
    def side(labels: tuple[str, ...]) -> str:
        return " ".join(map(_as_word, labels)) or _EMPTY

    lines = [f"{side(cell.machines)} - {side(cell.parts)}" for cell in solution.cells]
    return "\n".join([f"# {comment}", "# One cell a line: machines - parts", *lines, ""])


def _as_word(label: str) -> str:
    plain = re.fullmatch(r'[^\s"#]+', label) and label.isprintable() and label not in ("-", _EMPTY)
    return label if plain else json.dumps(label, ensure_ascii=not label.isprintable())


def read_cell_text(instance: Instance, text: str) -> Solution:
    numbered = enumerate(text.split("\n"), 1)
    lines = [(n, _WORD.findall(line)) for n, line in numbered if line.strip()[:1] not in ("", "#")]
    if not lines:
        raise InputError("line 1: the file has no cells")
    placement = SolutionBuilder(instance)
    if "-" not in lines[0][1] and "_" in lines[0][1][0]:
        _read_pairs(placement, lines)
    else:
        _read_cells(placement, lines)
    return placement.solution(f"line {lines[-1][0]}: the design")


def _read_cells(placement: SolutionBuilder, lines: list[tuple[int, list[str]]]) -> None:
    for cell, (number, words) in enumerate(lines):
        if words.count("-") != 1:
            raise InputError(f"line {number}: expected `machines - parts`, with one lone dash")
        dash = words.index("-")
        for kind, side in (("machine", words[:dash]), ("part", words[dash + 1 :])):
            for word in [] if side == [_EMPTY] else side:
                try:
                    label = json.loads(word) if word.startswith('"') else word
                except ValueError:
                    raise InputError(f"line {number}: {word[:40]} is badly quoted") from None
                placement.put(kind, label, cell, f"line {number}")


def _read_pairs(placement: SolutionBuilder, lines: list[tuple[int, list[str]]]) -> None:
    if len(lines) != 2:
        raise InputError(f"line {lines[-1][0]}: expected one line of machines and one of parts")
    cells: dict[str, int] = {}
    for kind, (number, words) in zip(("machine", "part"), lines, strict=True):
        for word in words:
            label, _, cell = word.rpartition("_")
            if not label or not cell:
                raise InputError(f"line {number}: {word[:40]!r} is not a `{kind}_cell` pair")
            # Some files write m1_2 and p1_2.
            label = label if label in placement.numbers[kind] else label.removeprefix(kind[0])
            placement.put(kind, label, cells.setdefault(cell, len(cells)), f"line {number}")
