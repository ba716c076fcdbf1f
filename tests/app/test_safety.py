"""What the app promises about its address, the user's files and text, and their work."""

import html
import io
import json
import os
import re
import signal
import zipfile

import openpyxl
import psutil
import pytest
from PIL import Image

import cfp
from cfp.io.text import MAX_BYTES
from support.app import App, unpack
from support.browsers import user_of
from support.desk import picture
from support.needs import needs_browser

ROUTINGS = b"Part,Machine,Demand\nhub,saw,7\nhub,lathe,7\npin,saw,2\npin,drill,2\n"
PROJECT = "[routings]\nfile = '{}'\ncolumns = {{ part = 'Part', machine = 'Machine' }}\n"
OWN_LAYOUT = PROJECT.format("own.csv") + "[app]\nlayout = 'mine.json'"
APP_FILES = ("layout", "answers", "picture", "files")
ADDRESSES = [
    ("GET", "/"),
    ("GET", "/screen"),
    ("GET", "/app.js"),
    ("GET", "/picture"),
    ("GET", "/download/project"),
    ("POST", "/do/demo"),
    ("PUT", "/upload"),
]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    (folder / "private.csv").write_bytes(ROUTINGS.replace(b"hub", b"confidential"))
    return folder


@pytest.fixture(scope="module")
def running(home):
    with App(cwd=home) as app:
        yield app


@pytest.fixture
def app(running):
    running.upload({"own.csv": ROUTINGS})
    return running


def notice_in(screen):
    return html.unescape(re.search(r'id="notice"[^>]*>(.*?) <button', screen, re.DOTALL)[1])


def statuses(app, **request):
    return {app.request(method, path, b"{}", **request)[0] for method, path in ADDRESSES}


def archive(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return buffer.getvalue()


def family_of(app):
    return [process := psutil.Process(app.process.pid), *process.children(recursive=True)]


def test_it_listens_on_the_loopback_address_only(app):
    sockets = [each for process in family_of(app) for each in process.net_connections()]
    listening = [tuple(each.laddr) for each in sockets if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", app.port)]


@pytest.mark.parametrize("token", [None, "", "wrong", "é"])
def test_it_wants_its_token(app, token):
    assert statuses(app, token=token) == {403}
    assert "saw → lathe" in app.screen()


def test_it_refuses_another_host(app):
    for host in (f"other.invalid:{app.port}", "127.0.0.1", f"127.0.0.1:{app.port}.invalid"):
        assert statuses(app, headers={"Host": host}) == {403}
    assert app.request("GET", "/", headers={"Host": f"localhost:{app.port}"})[0] == 200


def test_it_refuses_a_foreign_origin(app):
    for origin in ("http://other.invalid", "null", "http://127.0.0.1:1"):
        assert statuses(app, headers={"Origin": origin}) == {403}
    status, _, headers = app.request("GET", "/", headers={"Origin": f"http://127.0.0.1:{app.port}"})
    assert status == 200
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]


def test_no_address_and_no_uploads_name_leads_to_the_disk(app, home):
    for path in ("/private.csv", "/download/private.csv", "/download/..%2Fprivate.csv"):
        assert app.request("GET", path)[0] == 404
    assert "confidential" not in app.upload({str(home / "private.csv"): ROUTINGS})
    app.upload({"a.zip": archive({"../new.csv": ROUTINGS})})
    saved = zipfile.ZipFile(io.BytesIO(app.request("GET", "/download/project")[1]))
    assert saved.namelist() == ["plant.toml", "new.csv"]
    assert [path.name for path in home.iterdir()] == ["private.csv"]
    assert not (home.parent / "new.csv").exists()


@pytest.mark.parametrize(
    "project",
    [
        PROJECT.format("OUTSIDE"),
        PROJECT.format("own.csv") + "join = [{ file = 'OUTSIDE', on = { Part = 'Part' } }]",
        PROJECT.format("own.csv") + "[demand]\nfile = 'OUTSIDE'\ncolumns = { part = 'Part' }",
        PROJECT.format("own.csv") + "[design]\nstart = 'OUTSIDE'",
        *(PROJECT.format("own.csv") + f"[app]\n{key} = 'OUTSIDE'" for key in APP_FILES),
    ],
    ids=["routings", "join", "demand", "start", *APP_FILES],
)
def test_an_uploaded_project_cannot_name_a_file_outside_its_upload(app, home, project):
    for name in ("private.csv", f"../{home.name}/private.csv", str(home / "private.csv")):
        files = {"plant.toml": project.replace("OUTSIDE", name).encode(), "own.csv": ROUTINGS}
        for upload in (files, {"a.zip": archive(files)}):
            screen = app.upload(upload)
            assert "only files of its own upload" in notice_in(screen)
            assert "confidential" not in screen


@pytest.mark.long
def test_an_input_project_may_name_files_elsewhere_and_each_run_has_its_own_token(
    running, home, tmp_path
):
    (tmp_path / "plant.toml").write_text(PROJECT.format(home / "private.csv"))
    with App(tmp_path / "plant.toml") as app:
        assert "confidential" in app.settled()
        assert len(app.token) >= 32
        assert statuses(app, token=running.token) == {403}


def test_uploads_have_a_stated_limit(app):
    assert "50 files and 200 MB" in app.do("step", value="open")
    length = {"Content-Length": str(MAX_BYTES + 1)}
    status, told, _ = app.request("PUT", "/upload", headers=length, name="a.csv", first="")
    assert (status, told) == (413, b"a.csv: an upload may have up to 50 files and 200 MB in all.")
    many = [app.request("PUT", "/upload", b"x", name=f"{n}.csv")[0] for n in range(51)]
    assert many == [204] * 50 + [413]
    packed = archive({"zeros.csv": bytes(MAX_BYTES + 1)})
    assert "a.zip: unpacked, it is too large" in notice_in(app.upload({"a.zip": packed}))


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a.csv": b""}, "a.csv: the file is empty"),
        ({"a.zip": b"PK no archive"}, "a.zip: the archive is damaged"),
        ({"a.xlsx": b"PK\x03\x04 no workbook"}, "a.xlsx: "),
        ({"a.toml": b"[routings"}, "a.toml: "),
        (
            {"a.toml": OWN_LAYOUT.encode(), "own.csv": ROUTINGS, "mine.json": b"cells"},
            "mine.json: line 1",
        ),
        ({"a.toml": b"", "b.toml": b""}, "several projects"),
    ],
)
def test_a_bad_file_is_explained_and_loses_nothing(app, files, cause):
    screen = app.upload(files)
    assert cause in notice_in(screen)
    assert "saw → lathe" in screen


def test_of_a_picture_only_its_pixels_are_kept(app):
    script = b"<script>alert(1)</script>"
    app.upload({"hall.jpg": picture((3200, 800), "JPEG", comment=script) + script}, "add")
    status, content, headers = app.request("GET", "/picture")
    assert (status, headers["Content-Type"]) == (200, "image/png")
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert script not in content
    assert Image.open(io.BytesIO(content)).size == (1600, 400)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.svg", lambda: b"<svg onload='alert(1)'/>", "a sound PNG or JPEG"),
        ("a.png", lambda: b"<html><script>alert(1)</script>", "a sound PNG or JPEG"),
        ("a.png", lambda: picture()[:60], "a sound PNG or JPEG"),
        ("a.png", lambda: picture() + bytes(10_000_000), "up to 10 MB"),
        ("a.png", lambda: picture((8000, 5001), compress_level=1), "up to 40 megapixels"),
        ("a.png", lambda: picture((10, 200)), "over 10 times the other"),
    ],
)
def test_a_picture_that_is_none_or_too_large_is_refused(app, name, content, cause):
    assert cause in notice_in(app.upload({name: content()}, "add"))
    assert app.request("GET", "/picture")[0] == 404


def test_a_bad_action_is_explained_and_loses_nothing(app):
    assert "must be a whole number" in notice_in(app.do("design", max_machines="many"))
    assert "no place 'Mars'" in notice_in(app.do("move", copy=0, to="Mars"))
    assert "will not do" in notice_in(app.do("show_table", table="other"))
    assert app.request("POST", "/do/design", b"[")[0] == 400
    assert app.request("GET", "/download/page")[0] == 409
    assert "saw → lathe" in app.screen()


@pytest.mark.long
def test_a_failed_solve_or_a_reload_loses_nothing(app):
    app.do("step", value="design")
    app.do("design", max_machines=2)
    app.do("start_at", value="today")
    board = app.do("step", value="what-if")
    board = board[board.index("<main") :]
    assert 'id="own-value" class="number">9<' in board
    assert board in app.request("GET", "/")[1].decode()

    solver = family_of(app)[1]
    solver.suspend()
    app.begin("design", max_machines=3)
    solver.kill()
    screen = app.settled()
    assert re.match("The design failed: .* Your work is as it was", notice_in(screen))
    assert 'id="own-value" class="number">9<' in screen
    assert 'id="best-value" class="number">0<' in app.do("design")


@pytest.fixture
def hard_plant(tmp_path):
    plant = cfp.instances.planted_plant(50, 500, seed=3)[0]
    (path := tmp_path / "hard.json").write_text(json.dumps(plant.to_dict()))
    return path


def begin_a_long_run(app):
    app.settled()
    app.do("step", value="design")
    app.begin("design", max_machines=10, time_limit=3600)
    app.until(r'id="value">\d')


@pytest.mark.long
def test_stop_keeps_the_best(hard_plant):
    with App(hard_plant) as app:
        begin_a_long_run(app)
        app.until(r'id="bound">[1-9]')
        assert "stopped early" in app.do("stop")
        assert app.request("GET", "/download/page")[0] == 200


@pytest.mark.long
@pytest.mark.parametrize(
    ("is_solving", "stop"), [(False, "SIGINT"), (True, "SIGINT"), (True, "SIGTERM")]
)
def test_a_stop_leaves_no_process_and_no_temporary_file(hard_plant, tmp_path, is_solving, stop):
    (scratch := tmp_path / "scratch").mkdir()
    with App(env=os.environ | {"TMPDIR": str(scratch)}, cwd=scratch) as app:
        app.upload({"hard.json": hard_plant.read_bytes()})
        if is_solving:
            begin_a_long_run(app)
        family = family_of(app)
        status, printed, errors = app.ctrl_c(signal.Signals[stop])
    assert (status, "Traceback" in errors) == (130, False)
    assert ("The last design" in printed) == is_solving
    assert len(family) > 1
    assert psutil.wait_procs(family, timeout=10)[1] == []
    assert list(scratch.iterdir()) == []


@pytest.mark.long
@needs_browser
def test_labels_stay_text_on_every_screen(tmp_path):
    markup, quotes, formula = "<img src=x onerror=alert(1)>", "\"a' b", "=1+1"
    book = openpyxl.Workbook()
    book.active.title = "<u>routes"
    book.active.append(["Part", "Machine", "<u>Note"])
    for part, machines in {"<u>hub": (markup, quotes), "{{ 7*7 }}": (quotes, formula)}.items():
        for machine in machines:
            book.active.append([part, machine, "</td><u>note"])
    book.active["B5"].data_type = "s"
    book.save(path := tmp_path / "<u>plant.xlsx")

    with App() as app, user_of(app, tmp_path) as user:

        def assert_shown(*labels):
            assert user.count("img:not(.plan), u") == 0
            for label in labels:
                assert label in user.page.text_content("main")

        user.open(path)
        assert_shown(markup, quotes, formula, "<u>hub", "{{ 7*7 }}", "<u>routes", "<u>Note")
        user.choose("#filter-column", "Machine")
        user.choose("#filter-how", "leave out")
        user.choose("#filter-value", markup)
        user.click("#add-filter")
        assert_shown(f"Not Machine = {markup}")
        user.click("#undo")
        user.click(".tabs [data-table=machines]")
        for number, place in enumerate(['"><u>East', "=2+2", "=2+2"]):
            user.type(f"#today-{number}", place)
        assert_shown(markup, quotes, formula)
        assert user.page.input_value("#today-0") == '"><u>East'
        user.click(".tabs [data-table=floor]")
        user.click("#spread")
        user.type("#length", 50)
        user.click("#set-scale")
        assert_shown('"><u>East', "=2+2")
        user.go("design")
        user.type("#max_machines", 2)
        user.click("#draw")
        user.click("#point-1")
        assert_shown(markup, quotes, formula, '"><u>East')
        user.go("what-if")
        user.press("#copy-0", "PageDown")
        user.press("#copy-0", "p")
        assert_shown(markup, quotes, formula, '"><u>East', "=2+2")
        user.go("take")
        assert_shown("Your layout")
        workbook, project = user.download("workbook"), user.download("project")
        user.go("open")
        assert_shown("Carry on with _u_plant")

    plant = cfp.read_plant(unpack(project.read_bytes(), tmp_path / "saved"))
    assert set(plant.machines) == {markup, quotes, formula}
    assert set(plant.places) == {'"><u>East', "=2+2"}
    cells = [cell for sheet in openpyxl.load_workbook(workbook) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in (formula, "=2+2")} == {"s"}
