"""The two readings of the virtual GA's paper."""

import numpy as np
import pytest

import cfp
from cfp.core.jit.draws import new_stream
from cfp.heuristics.virtual.genetic import mutate


@pytest.mark.parametrize(("each_gene", "most_moved"), [(False, range(2, 3)), (True, range(10, 21))])
def test_mutation_swaps_within_sections_once_or_at_each_gene(each_gene, most_moved):
    genes = np.arange(60)
    children = np.tile(genes, (50, 1))
    mutate(children, np.array([0, 20, 40, 60]), 0.5, each_gene, new_stream(0))
    assert (children // 20 == genes // 20).all()
    assert (np.sort(children) == genes).all()
    assert (children != genes).reshape(-1, 20).sum(axis=1).max() in most_moved


def test_the_medium_shop_has_the_jobs_of_the_papers_table_or_of_its_text():
    shops = [cfp.instances.virtual_shop("medium", jobs=jobs) for jobs in (None, 40)]
    assert [len(cfp.read_shop(shop).jobs) for shop in shops] == [20, 40]
