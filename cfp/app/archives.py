"""Reads a zip archive, whichever system made it."""

import io
import os
import posixpath
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Collection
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
_FOLDER_OR_HIDDEN = re.compile(r"/$|(^|/)(__MACOSX/|\.\w)")
# What Explorer and an open spreadsheet leave in a folder.
_LITTER = re.compile(r"(^|/)(\.~|~\$|thumbs\.db$|desktop\.ini$)", re.IGNORECASE)


def members_of(data: bytes, most: int, room: int, limits: str) -> dict[str, bytes]:
    """At most so many files, of `room` bytes in all. `limits` says that to the user."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            listed = archive.infolist()
            members = [each for each in listed if not _FOLDER_OR_HIDDEN.search(each.orig_filename)]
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
    project = _project_text(contents)
    return {
        usual_name(name): content
        for name, content in zip(_names(contents, project), contents.values(), strict=True)
        if _is_named(name, project) or not (_FOLDER_OR_HIDDEN.search(name) or _LITTER.search(name))
    }


def usual_name(path: str) -> str:
    """Windows may write backslashes, and macOS a letter and its accent apart."""
    return posixpath.normpath(unicodedata.normalize("NFC", path).replace("\\", "/"))


def _project_text(contents: dict[zipfile.ZipInfo, bytes]) -> str:
    """Empty if there is none. What is wrong with one is said when it is read."""
    for member, content in contents.items():
        if is_project(member.filename):
            with suppress(InputError):
                return decode(content).content
    return ""


def _is_named(path: str, project: str) -> bool:
    file = re.escape(posixpath.basename(usual_name(path)))
    return bool(re.search(rf"""["'/\\]{file}["']""", project)) and not path.endswith("/")


def _names(members: Collection[zipfile.ZipInfo], project: str) -> list[str]:
    """In the first of the encodings under which the project names the most."""
    readings = []
    for encoding in _ENCODINGS:
        with suppress(UnicodeError):
            # Until a name is decoded, a backslash in it may be half of a character.
            readings.append([_name_in(encoding, each).replace("\\", "/") for each in members])
    return max(readings, key=lambda names: sum(_is_named(name, project) for name in names))


def _name_in(encoding: str, member: zipfile.ZipInfo) -> str:
    """zipfile has taken an unmarked name for cp437, unless the archive has it in Unicode too."""
    is_unicode = member.flag_bits & _UTF8_FLAG
    is_unicode = is_unicode or member.filename != member.orig_filename.replace(os.sep, "/")
    return member.filename if is_unicode else member.orig_filename.encode("cp437").decode(encoding)
