"""An instance, a plant or a shop with what is asked of it. To a campaign they are all alike."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from cfp.core.errors import InputError
from cfp.core.limits import Limits
from cfp.core.matrix.instance import Instance, as_instance
from cfp.core.outcome import Outcome
from cfp.core.plant.plant import Plant
from cfp.core.plant.policy import NO_POLICY, POLICY_KEYS, policy_keywords, policy_of
from cfp.core.plant.problem import PlantProblem, with_usual_size
from cfp.core.problem import Problem
from cfp.core.virtual.shop import Shop
from cfp.io.limit_options import plant_limits
from cfp.reading import read_plant, read_shop
from cfp.solve import EFFICACY, posed, posed_shop, solve, solve_plant, solve_virtual

# Any other option is told only if it is given, so that saved journals and comparisons still match.
_ALWAYS_TOLD = ("buy", "relocate", "max_load", "count", "pin")


class Given(NamedTuple):
    """`design` is its project file's."""

    subject: Instance | Plant | Shop
    design: Mapping[str, Any]


class Posed(NamedTuple):
    """`keywords` make its `solve` pose that problem. `asked` is those by name, as JSON.

    `identity` is the same in the form under which journals are filed.
    """

    problem: Problem[Any, Any]
    keywords: Mapping[str, Any]
    asked: Mapping[str, Any]
    identity: list[Any]


@dataclass(frozen=True)
class Case:
    """It holds no `Problem`, as it is sent to a worker with every run."""

    name: str
    subject: Instance | Plant | Shop
    keywords: Mapping[str, Any]
    asked: Mapping[str, Any]
    identity: list[Any]
    kind: str
    objective: str
    tolerance: float

    def solve(self, **options: Any) -> Outcome:
        return KINDS[type(self.subject)].solve(self.subject, **self.keywords, **options)


def case_of(name: str, given: Given, terms: Mapping[str, Any]) -> Case:
    """`terms` are the options that say what is asked. None is not given."""
    kind = KINDS[type(given.subject)]
    for term, value in terms.items():
        if value is not None and term not in kind.terms:
            raise InputError(f"{name} is {kind.noun}, which takes no {term}")
    question = kind.pose(*given, **{term: terms[term] for term in kind.terms})
    problem = question.problem
    facts = problem.kind, problem.criterion.name, problem.tolerance
    return Case(name, given.subject, question.keywords, question.asked, question.identity, *facts)


def _pose_matrix(
    instance: Instance, _: object, objective: str | None, limits: Limits | None
) -> Posed:
    problem = posed(instance, EFFICACY if objective is None else objective, limits)
    problem.refuse_if_trivial()
    keywords = {"objective": problem.objective.name, "limits": problem.limits}
    asked = {"objective": problem.objective.name, **problem.limits.to_dict()}
    return Posed(problem, keywords, asked, [problem.objective.name, problem.limits.to_dict()])


def _pose_plant(
    plant: Plant, design: Mapping[str, Any], limits: Limits | None, buy: int | None, **rest: Any
) -> Posed:
    policy = policy_of(rest, design)
    sized = with_usual_size(plant, limits or plant_limits(design, plant), policy)
    problem = PlantProblem(plant, sized, design.get("buy", 0) if buy is None else buy, policy)
    options = {"buy": problem.buy, **policy_keywords(policy)}
    sizes = sized.to_dict()
    usual = policy_keywords(NO_POLICY)
    asked = {k: v for k, v in options.items() if k in _ALWAYS_TOLD or v != usual[k]}
    return Posed(problem, {"limits": sized, **options}, sizes | asked, [sizes, asked])


def _pose_shop(shop: Shop, _: object, priority: bool | None) -> Posed:
    problem = posed_shop(shop, priority)
    return Posed(
        problem,
        {"priority": priority},
        {"priority": problem.shop.priority},
        [problem.shop.priority],
    )


def _tiny_matrix() -> Instance:
    return as_instance([[1, 1, 0], [0, 1, 1], [1, 0, 1]])


def _tiny_plant() -> Plant:
    machines = {"a": {"count": 2, "hours": 3}, "b": {}, "c": {}, "d": {}}
    parts = [
        {"name": route, "volume": 2, "routes": [[{machine: 1} for machine in route]]}
        for route in ("abc", "cda", "bd")
    ]
    return read_plant({"machines": machines, "parts": parts})


class Kind(NamedTuple):
    """`name` is the problem's. `pose` takes a subject, its project's design, and the `terms`."""

    name: str
    noun: str
    terms: tuple[str, ...]
    pose: Callable[..., Posed]
    solve: Callable[..., Outcome]
    tiny: Callable[[], Any]


KINDS: dict[type, Kind] = {
    Instance: Kind(
        "matrix", "a matrix", ("objective", "limits"), _pose_matrix, solve, _tiny_matrix
    ),
    Plant: Kind(
        "plant",
        "a plant",
        ("limits", "buy", *POLICY_KEYS),
        _pose_plant,
        solve_plant,
        _tiny_plant,
    ),
    Shop: Kind(
        "virtual",
        "a virtual shop",
        ("priority",),
        _pose_shop,
        solve_virtual,
        lambda: read_shop("demo-shop"),
    ),
}
