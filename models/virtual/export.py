"""The goal program for export, with what its optimum means."""

from cfp.core.virtual.problem import VirtualProblem
from cfp.core.virtual.shop import Shop
from cfp.models.export import Export, turned_to_minimise
from cfp.models.virtual.milp import check_size
from cfp.models.virtual.nomden import Nomden


def shop_export(shop: Shop, as_mps: bool) -> Export:
    problem = VirtualProblem(shop)
    check_size(problem, "milp")
    model = Nomden(problem).model
    sign = "minus " if turned_to_minimise(model, as_mps) else ""
    meaning = "the most work that a plan can do" if shop.priority else "the best plan's value"
    # A shop's names are free text, and two of them could come out as one symbol.
    return Export(model, f"The model's optimum is {sign}{meaning}.", False)
