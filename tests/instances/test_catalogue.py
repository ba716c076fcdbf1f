"""The catalogue, and fetching from a folder or from a mirror on loopback."""

import re
import threading
from fractions import Fraction
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

import cfp
from cfp.instances import fetching
from support.data import DATA, needs_data, published


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(fetching, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setattr(fetching, "_PUBLIC_COPIES", {})
    monkeypatch.delenv("CFP_DATA_SOURCE", raising=False)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")


@pytest.fixture
def serve():
    servers = []

    def start(folder):
        handler = partial(SimpleHTTPRequestHandler, directory=folder)
        servers.append(ThreadingHTTPServer(("127.0.0.1", 0), handler))
        threading.Thread(target=servers[-1].serve_forever, daemon=True).start()
        return f"http://127.0.0.1:{servers[-1].server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@needs_data
def test_our_proven_optima_equal_the_published_ones():
    entries = cfp.instances.catalogue()
    for name, row in published().items():
        stated = Fraction(row["optimum"]), Fraction(row["optimum_with_residual"])
        assert (entries[name].optima["free"], entries[name].optima["residual"]) == stated
    for entry in (entry for entry in entries.values() if entry.collection == "boctor"):
        stated = re.search(r"Best Solution=(\d+)", (DATA / "boctor" / entry.file).read_text())
        assert entry.optima["own_limits"] == int(stated[1])


def test_a_name_that_is_not_fetched_says_how_to_get_it(cli):
    status, _, errors = cli("solve", "a20")
    assert (status, "cfp instances fetch" in errors) == (2, True)


@needs_data
def test_after_fetching_from_a_mirror_a_name_stands_for_its_file(cli, serve):
    assert cli("instances", "fetch", "--source", serve(DATA))[1].startswith("157 files")
    assert "not fetched" not in cli("instances", "list")[1]
    assert "(127/163)" in cli("solve", "a20")[1]
    assert cfp.solve(cfp.read("boctor01-c2-m8")).value == 11


@needs_data
def test_the_public_copy_is_asked_for_its_published_file_name(tmp_path, serve, monkeypatch):
    entry = cfp.instances.catalogue()["a01"]
    (tmp_path / entry.file).write_bytes((DATA / "classic" / "a01.txt").read_bytes())
    monkeypatch.setattr(fetching, "_PUBLIC_COPIES", {"classic": serve(tmp_path)})
    assert cfp.read(cfp.instances.fetch(["a01"])[0]).shape == (5, 7)


@needs_data
def test_the_setting_can_name_a_folder(monkeypatch):
    monkeypatch.setenv("CFP_DATA_SOURCE", str(DATA))
    assert cfp.read("a02").ones == 20
    assert len(cfp.instances.fetch()) == 157


@pytest.mark.parametrize("served", [False, True])
def test_a_wrong_or_missing_file_is_refused_and_not_kept(tmp_path, serve, served):
    (tmp_path / "a01.txt").write_text("1 1\n1 1\n")
    source = serve(tmp_path) if served else tmp_path
    with pytest.raises(cfp.InputError, match="checksum"):
        cfp.instances.fetch(["a01"], source=source)
    with pytest.raises(cfp.InputError, match="a02"):
        cfp.instances.fetch(["a02"], source=source)
    assert not list(tmp_path.glob("cache/instances/*"))
