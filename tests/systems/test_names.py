"""Names of files as Windows and macOS write them, in projects and in archives."""

import io
import unicodedata
import zipfile

import pytest

import cfp
from cfp.app.given import uploaded

ROUTINGS = b"Part,Machine\naxle,saw\naxle,mill\n"


def project(name):
    return f'[routings]\nfile = {name}\ncolumns = {{ part = "Part", machine = "Machine" }}'.encode()


def archive(files, encoding):
    """With names in this encoding, and nothing to say so. zipfile itself would mark them."""
    names = [name.encode(encoding) for name in files]
    blanks = [chr(ord("Q") + number) * len(name) for number, name in enumerate(names)]
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as packed:
        for blank, content in zip(blanks, files.values(), strict=True):
            packed.writestr(blank, content)
    data = buffer.getvalue()
    for blank, name in zip(blanks, names, strict=True):
        data = data.replace(blank.encode(), name)
    return data


@pytest.mark.parametrize(
    ("name", "encoding", "form"),
    [
        ("Operações.csv", "cp850", "NFC"),
        ("Operações.csv", "cp860", "NFC"),
        ("Operações.csv", "utf-8", "NFD"),
        ("Größe.csv", "cp437", "NFC"),
        ("Części.csv", "cp852", "NFC"),
        ("Маршруты.csv", "cp866", "NFC"),
        ("工程表.csv", "cp932", "NFC"),
        ("工艺路线.csv", "cp936", "NFC"),
    ],
)
def test_a_project_that_was_zipped_again_opens(name, encoding, form):
    files = {"plant/plant.toml": project(f'"{name}"'), f"plant/{name}": ROUTINGS}
    files = {unicodedata.normalize(form, path): data for path, data in files.items()}
    given = uploaded({"again.zip": archive(files, encoding)})
    assert given.project.routings.file == f"plant/{name}"
    assert given.data[f"plant/{name}"] == ROUTINGS


def test_backslashes_in_an_archive_are_folders_and_litter_is_left_out():
    files = {"plant.toml": project(r"'data\export.csv'"), "data\\export.csv": ROUTINGS}
    litter = ["data\\~$export.xlsx", "Thumbs.db", "desktop.ini", ".~lock.export.csv#", ".DS_Store"]
    given = uploaded({"again.zip": archive(files | dict.fromkeys(litter, b"x"), "cp437")})
    assert list(given.data) == ["plant.toml", "data/export.csv"]


def test_a_file_that_the_project_names_is_never_litter():
    files = {"plant.toml": project('"~$export.csv"'), "~$export.csv": ROUTINGS}
    assert uploaded({"saved.zip": archive(files, "cp437")}).data == files


def test_a_dropped_file_is_found_however_its_accents_are_composed():
    apart = unicodedata.normalize("NFD", "Opérations.csv")
    given = uploaded({"plant.toml": project('"Opérations.csv"'), apart: ROUTINGS})
    assert given.data[given.project.routings.file] == ROUTINGS


@pytest.mark.parametrize(
    "name", [r'"C:\Users\ana\export.csv"', r'"data\export.csv"', r'"data\times.csv"', '"data\\"']
)
def test_a_backslash_in_double_quotes_is_explained(tmp_path, name):
    (tmp_path / "plant.toml").write_bytes(project(name))
    with pytest.raises(cfp.InputError, match=r"plant\.toml: .*line 2.* in single quotes"):
        cfp.read_plant(tmp_path / "plant.toml")


def test_another_fault_gets_no_word_of_backslashes(tmp_path):
    (tmp_path / "plant.toml").write_bytes(project(r'"data\\export.csv"') + b"\nsheet =")
    with pytest.raises(cfp.InputError, match="not valid TOML") as refusal:
        cfp.read_plant(tmp_path / "plant.toml")
    assert "backslash" not in str(refusal.value)


def test_a_path_with_backslashes_opens_on_any_system(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "times.csv").write_bytes(ROUTINGS)
    (tmp_path / "plant.toml").write_bytes(project(r"'data\times.csv'"))
    assert set(cfp.read_plant(tmp_path / "plant.toml").machines) == {"saw", "mill"}
