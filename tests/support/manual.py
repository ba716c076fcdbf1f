"""The commands and code that the manual shows."""

import re
import shlex
from pathlib import Path

from support.data import ROOT


def blocks_of(page, section=""):
    """The language and text of each example, from the heading that starts with `section`."""
    text = (ROOT / "docs" / page).read_text()
    text = text[text.index(f"# {section}") :]
    return re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL)


def commands_in(block):
    """Each command's words. A * is expanded when its turn comes, as a shell does."""
    for line in block.replace("\\\n", "").splitlines():
        words = []
        for word in shlex.split(line):
            words += sorted(map(str, Path().glob(word))) if "*" in word else [word]
        yield words
