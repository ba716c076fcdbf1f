"""Other solvers find in each exported model the optimum that the export says to expect."""

import json
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np
import pytest

import cfp
from support.exhaustive import partitions, random_case, values
from support.needs import needs
from support.shops import best_goals, random_shop


def highs(file):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    solver.readModel(file)
    solver.run()
    is_solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue() if is_solved else None


def cbc(file):
    subprocess.run(["cbc", file, "solve", "solution", "answer"], capture_output=True, check=True)
    verdict = Path("answer").read_text().splitlines()[0]
    Path("answer").unlink()
    assert re.match("Optimal|(Integer i|I)nfeasible", verdict)
    return float(verdict.split()[-1]) if verdict.startswith("Optimal") else None


def glpk(file):
    kind = "--lp" if file.endswith(".lp") else "--freemps"
    subprocess.run(["glpsol", kind, file, "-o", "answer"], capture_output=True, check=True)
    found = re.search(
        r"Status: +(INTEGER )?OPTIMAL\nObjective: .* = (\S+)", Path("answer").read_text()
    )
    return found and float(found[2])


pytestmark = [
    pytest.mark.parametrize("file", ["model.lp", "model.mps"]),
    pytest.mark.parametrize(
        "solver",
        [
            highs,
            pytest.param(cbc, marks=needs(shutil.which("cbc"), "install coinor-cbc")),
            pytest.param(glpk, marks=needs(shutil.which("glpsol"), "install glpk-utils")),
        ],
    ),
]


def flags_of(limits):
    for name, limit in limits.to_dict().items():
        texts = map(",".join, limit) if isinstance(limit, list) else [limit]
        yield from (f"--{name.replace('_', '-')}={text}" for text in texts if text is not None)


def best_surplus(case, ratio):
    """The most that q × inside − p × (ones + voids) can be, over all designs within the limits."""
    designs, ones = partitions(sum(case.matrix.shape)), case.matrix > 0
    designs = designs[~np.isnan(values(case, designs))]
    same = designs[:, : len(ones), None] == designs[:, None, len(ones) :]
    surplus = ratio.denominator * (same & ones).sum((1, 2)) - ratio.numerator * (same | ones).sum(
        (1, 2)
    )
    return max(surplus.tolist(), default=None)


@pytest.mark.long
@pytest.mark.parametrize("method", ["milp", "two-index"])
def test_cell_models(cli, solver, file, method):
    solved = set()
    for seed in range(60):
        case, ratio = random_case(seed), Fraction(seed % 5, 5)
        cfp.write(cfp.Instance(case.matrix, volumes=case.volumes), "case.csv")
        flags = ["--layout=matrix", f"--method={method}", f"--objective={case.objective}"]
        flags += [f"--ratio={ratio}", f"--out={file}", *flags_of(case.limits)]
        status, output, said = cli("export", "case.csv", *flags)
        if re.search("contradict|cannot honour", said):
            continue
        assert (status, output) == (0, "")
        if case.objective == "efficacy":
            best = best_surplus(case, ratio)
            factor = {"positive": 1, "negative": -1}[
                re.search(r"optimum is (\w+) exactly", said)[1]
            ]
        else:
            every = values(case, partitions(sum(case.matrix.shape)))
            best = min(every[~np.isnan(every)], default=None)
            factor = int((re.findall(r"by volume, times (\d+)", said) or [1])[0])
        assert solver(file) == (None if best is None else pytest.approx(factor * best, abs=1e-6)), (
            seed
        )
        solved.add(case.objective)
    assert solved == {"efficacy", "exceptions", "edits"}


@pytest.mark.long
def test_virtual_shops(cli, solver, file):
    for seed in range(25):
        Path("shop.json").write_text(json.dumps(shop := random_shop(seed)))
        status, output, said = cli("export", "shop.json", "--out", file)
        assert (status, output) == (0, "")
        sign = -1 if "optimum is minus" in said else 1
        assert solver(file) == pytest.approx(sign * float(best_goals(shop)[0])), seed


@pytest.mark.long
def test_at_the_searchs_ratio_the_optimum_is_zero_and_nothing_is_printed(cli, solver, file):
    cfp.write(cfp.instances.random_matrix(4, 5, seed=1), "case.txt")
    command = [sys.executable, "-m", "cfp", "export", "case.txt", "--out", file]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert (done.stdout, solver(file)) == ("", pytest.approx(0, abs=1e-6))
    assert done.stderr.splitlines()[-2] in Path(file).read_text().splitlines()[0]
