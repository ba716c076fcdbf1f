"""Keeps output readable where it cannot be Unicode, as in a pipe on Windows."""

import codecs
import io
import sys

_HANDLER = "cfp.readable"
_SPELLINGS = {
    "→": "->",
    "≤": "<=",
    "≥": ">=",
    "×": "x",
    "−": "-",
    "–": "-",
    "·": ".",
    "’": "'",
    "…": "...",
    "²": "2",
    "€": "EUR",
    "£": "GBP",
}


def make_output_readable() -> None:
    """The encoding stays as it is, as that is what the program at the other end expects."""
    codecs.register_error(_HANDLER, _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spell(error: UnicodeError) -> tuple[str, int]:
    """A letter of a user's name is escaped: without its accent, two names could look alike."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    spelt = "".join(_SPELLINGS.get(each, each) for each in lacking)
    return spelt.encode("ascii", "backslashreplace").decode(), error.end
