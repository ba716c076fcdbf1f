"""The one place where input becomes bytes, and bytes become text."""

import codecs
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from cfp.core.errors import InputError, TooLargeError, reworded

MAX_BYTES = 200_000_000
MAX_ROWS = 3_000_000
MAX_ENTRIES = 30_000_000

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Text(NamedTuple):
    """Text with "\\n" line ends, and a warning if its encoding had to be guessed."""

    content: str
    warnings: tuple[str, ...] = ()


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the name of a file or sheet in front of the errors raised about it."""
    try:
        yield
    except InputError as error:
        if source == "":
            raise
        name = "standard input" if source == "-" else source
        raise reworded(error, f"{name}: {error}") from None


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        if path == "-":
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            _check_size(Path(path).stat().st_size)
            with Path(path).open("rb") as file:
                data = file.read(os.fstat(file.fileno()).st_size or MAX_BYTES + 1)
    except OSError as failure:
        cause = str(failure.strerror or failure)
        if isinstance(failure, PermissionError) and os.path.isfile(path):  # noqa: PTH113
            cause += ". If another program has it open, close it there"
        raise InputError(f"cannot be read: {cause}") from None
    _check_size(len(data))
    if not data.strip():
        raise InputError("the file is empty")
    return data


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise TooLargeError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")


def decode(data: bytes, encoding: str | None = None) -> Text:
    stated = encoding or _evident_encoding(data)
    encoding = stated or _likely_code_page(data)
    try:
        content = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as failure:
        line = data.count(b"\n", 0, getattr(failure, "start", 0)) + 1
        raise InputError(f"line {line}: this is not {encoding} text; set --encoding") from None
    content = content.rstrip("\x1a\0")
    if "\0" in content:
        line = content.count("\n", 0, content.index("\0")) + 1
        raise InputError(f"line {line}: binary data, where text or a workbook was expected")
    content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if content.count("\n") > MAX_ROWS:
        raise TooLargeError(f"the file has more than the limit of {MAX_ROWS:,} rows")
    content = unicodedata.normalize("NFC", content.replace("\ufeff", ""))
    if stated:
        return Text(content)
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", content)
    word = f", which gives {example[0]!r}" if example else ""
    return Text(content, (f"The text was read as {encoding}{word}. If wrong, set --encoding.",))


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even = head[0::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    text = data.decode(errors="replace")
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    if not broken:
        return "utf-8"
    # Mostly sound UTF-8 is damaged UTF-8, and decoding it will say where.
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    return "utf-8" if sound > 2 * broken else None


def _likely_code_page(data: bytes) -> str:
    """Western text has its accents one or two at a time; detectors miss it in short files."""
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    words = re.findall(rb"[\x80-\xff]+", data[:100_000])
    cyrillic = rb"[\xa8\xc0-\xdf]*[\xb8\xe0-\xff]*"
    if all(re.fullmatch(cyrillic, word) for word in words):
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(data[:1_000_000].rpartition(b"\n")[0] or data).best()
    return best.encoding if best else "latin-1"
