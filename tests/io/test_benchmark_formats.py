"""The classic, Boctor and job-shop formats."""

import pytest

import cfp
from support.data import classic, needs_data, published

CLASSIC = "# three machines\n\n3 4\n1 1 2\n2\n3 2 3 4"
JOB_SHOP = "a small shop\n2 3\n0 5 2 7 0 1\n1 4 2 9\n"
BOCTOR = "#--\nMachines=2\nParts=3\nCells=2\nMmax=1\nMatrix=\\\n1 0 1 \\\n0 1 1"


@pytest.fixture
def read(tmp_path):
    def reader(text):
        (tmp_path / "case.txt").write_text(text)
        return cfp.read(tmp_path / "case.txt")

    return reader


def test_classic(read):
    assert read(CLASSIC).matrix.toarray().tolist() == [[1, 1, 0, 0], [0, 0, 0, 0], [0, 1, 1, 1]]


def test_a_job_shop_keeps_its_machine_numbers_and_routes(read):
    instance = read(JOB_SHOP)
    assert (instance.machines, instance.parts) == (("0", "1", "2"), ("1", "2"))
    assert [route.machines for route in instance.routes] == [("0", "2", "0"), ("1", "2")]
    assert read("2 3\n1 5 3 7\n1 4 2 9\n").machines == ("1", "2", "3")


def test_a_boctor_file_brings_its_objective_and_limits_as_defaults(read):
    result = cfp.solve(read(BOCTOR))
    assert (result.objective, result.value) == ("exceptions", 1)
    assert result.limits == cfp.Limits(max_cells=2, max_machines=1, min_machines=0, min_parts=0)
    assert cfp.solve(read(BOCTOR), objective="efficacy", limits=cfp.Limits()).value == 3 / 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLASSIC[:-8], "line 5: the file ends after 2, but line 3 announces 3 machines"),
        (CLASSIC + "\n4 1", "line 7: one line too many"),
        (CLASSIC + " 5", "line 6: part 5 is not within 1 to 4"),
        (CLASSIC + " 4", "line 6: a part is listed twice"),
        (CLASSIC + " x", "line 6: 'x' is not a whole number"),
        (CLASSIC.replace("\n2\n", "\n1 3 4\n"), "line 5: machine 1 is listed a second time"),
        (JOB_SHOP[:-3], "line 4: the last machine has no time"),
        (JOB_SHOP.replace("1 4", "7 4"), "line 4: machine 7 is not within 0 to 2"),
        (BOCTOR[:-2], "line 8: expected 3 entries"),
        (BOCTOR[:-6], "line 7: the matrix ends after 1 rows"),
        (BOCTOR.replace("Cells=2", "Cells=two"), "line 4: Cells must be 1 or more"),
        (BOCTOR[:30], "line 4: the file ends with no"),
    ],
)
def test_a_cut_off_or_inconsistent_file_is_an_error_with_its_line(read, text, message):
    with pytest.raises(cfp.InputError, match=rf"case\.txt: {message}"):
        read(text)


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".xlsx"])
def test_a_written_instance_reads_back(tmp_path, suffix):
    for seed in range(20):
        instance = cfp.instances.random_matrix(2 + seed % 5, 2 + seed % 7, max_visits=2, seed=seed)
        cfp.write(instance, tmp_path / f"made{suffix}")
        assert cfp.read(tmp_path / f"made{suffix}").fingerprint == instance.fingerprint


@needs_data
def test_every_classic_file_has_its_published_size():
    for name, row in published().items():
        instance = classic(name)
        assert [*instance.shape, instance.ones] == [
            int(row[k]) for k in ("machines", "parts", "ones")
        ]
