"""Reads a zip archive, whichever system made it."""

import io
import os
import posixpath
import re
import unicodedata
import zipfile
import zlib
from contextlib import suppress

from cfp.core.errors import InputError, TooLargeError
from cfp.io.project import is_project
from cfp.io.text import decode

_UTF8_FLAG = 0x800
# macOS writes names in UTF-8 without saying so, and Explorer in the system's OEM code page.
_ENCODINGS = (
    *("utf-8", "cp850", "cp437", "cp852", "cp857", "cp866", "cp775", "cp737", "cp860", "cp865"),
    *("cp932", "cp936", "cp949", "cp950", "cp874", "cp862", "cp720"),
)
# What Finder, Explorer and an open Excel leave in a folder.
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[\w~]|~\$|thumbs\.db$|desktop\.ini$)", re.IGNORECASE)


def members_of(data: bytes, most: int, room: int, limits: str) -> dict[str, bytes]:
    """At most so many files, of `room` bytes in all. `limits` says that to the user."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [each for each in archive.infolist() if _is_users(each.orig_filename)]
            if len(members) > most or sum(each.file_size for each in members) > room:
                raise TooLargeError(f"unpacked, it is too large: {limits}")
            # Only of these does zipfile unpack no more at a time than it was asked for.
            usual = zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED
            if any(each.compress_type not in usual for each in members):
                raise InputError("the archive is packed in an unusual way; unpack it first")
            contents = {each: archive.open(each).read(each.file_size + 1) for each in members}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError) as failure:
        raise InputError(f"the archive is damaged or has a password ({failure})") from None
    # Until a name is decoded, a backslash in it may be half of a character.
    named = zip(_names(contents), contents.values(), strict=True)
    return {usual_name(name): content for name, content in named if _is_users(name)}


def usual_name(path: str) -> str:
    """Windows may write backslashes, and macOS a letter and its accent apart."""
    return posixpath.normpath(unicodedata.normalize("NFC", path).replace("\\", "/"))


def _is_users(path: str) -> bool:
    return not (path.endswith("/") or _LITTER.search(path))


def _names(contents: dict[zipfile.ZipInfo, bytes]) -> list[str]:
    """In the first of the encodings under which a project among them names the most."""
    project = ""
    for member, content in contents.items():
        if is_project(member.filename):
            with suppress(InputError):
                project = decode(content).content
    readings = []
    for encoding in _ENCODINGS:
        with suppress(UnicodeError):
            readings.append([_name_in(encoding, each).replace("\\", "/") for each in contents])

    def count_named(names: list[str]) -> int:
        files = (re.escape(posixpath.basename(usual_name(name))) for name in names)
        return sum(bool(re.search(rf"""["'/\\]{file}["']""", project)) for file in files)

    return max(readings, key=count_named)


def _name_in(encoding: str, member: zipfile.ZipInfo) -> str:
    """zipfile has taken an unmarked name for cp437, unless the archive has it in Unicode too."""
    is_unicode = member.flag_bits & _UTF8_FLAG
    is_unicode = is_unicode or member.filename != member.orig_filename.replace(os.sep, "/")
    return member.filename if is_unicode else member.orig_filename.encode("cp437").decode(encoding)
