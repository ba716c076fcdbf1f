import pytest

import cfp


def test_a_planted_matrix_has_exactly_the_densities_asked_for():
    instance, planted = cfp.instances.planted(20, 40, 4, within=0.8, between=0.05, seed=3)
    metrics = cfp.evaluate(instance, planted).metrics
    assert (planted.cell_count, metrics.voids, metrics.exceptions) == (4, 0.2 * 200, 0.05 * 600)
    assert planted.machine_cell.tolist() != sorted(planted.machine_cell)


def test_a_random_matrix_keeps_to_its_range_of_visits():
    visits = cfp.instances.random_matrix(12, 200, min_visits=3, max_visits=6).matrix.sum(axis=0)
    assert set(visits) == {3, 4, 5, 6}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["planted", "--cells", 30], "30 cells need"),
        (["planted", "--within", 2], "densities"),
        (["planted", "--machines", 10**6, "--parts", 10**6], "over the limit"),
        (["random", "--max-visits", 13], "do not fit 12 machines"),
        (["virtual", "--size", "huge"], "unknown size"),
    ],
)
def test_senseless_requests_are_refused(cli, flags, message):
    status, _, errors = cli("generate", *flags, "--out", "made.xlsx")
    assert (status, message in errors) == (2, True)


def test_the_planted_design_is_saved_beside_its_matrix(cli):
    assert cli("generate", "planted", "--within", 1, "--between", 0, "--out", "made.csv")[0] == 0
    assert "1.0000" in cli("evaluate", "made.csv", "made.design.txt")[1]


@pytest.mark.parametrize(("kind", "suffix"), [("random", "txt"), ("virtual", "json")])
def test_a_count_writes_what_each_seed_would(cli, tmp_path, kind, suffix):
    said = cli("generate", kind, "--seed", 4, "--count", 3, "--out", f"set.{suffix}")[2]
    assert f"set-4.{suffix} to set-6.{suffix}" in said
    assert len(list(tmp_path.glob("set*"))) == 3
    cli("generate", kind, "--seed", 5, "--out", f"one.{suffix}")
    read = cfp.read if kind == "random" else cfp.read_shop
    one, same, other = (read(f"{name}.{suffix}").fingerprint for name in ("one", "set-5", "set-6"))
    assert one == same != other
