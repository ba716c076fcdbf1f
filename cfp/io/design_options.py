"""The options of `cfp plant` that a project's design may hold, and that the app's form shows.

Those of the limits and of the policy are declared on their classes. The others are declared here.
"""

from cfp.core.limits import Limits
from cfp.core.options import Choice, Option, Real, Several, Switch, Text, Whole, options_of
from cfp.core.plant.policy import BUY, Policy
from cfp.core.solver import USUAL_SOLVERS
from cfp.io.options import PlantOptions
from cfp.io.shop_options import OWN_OPTIONS, SHOP_KEYS

CELLS = Option("cells", Whole(1), help="Exactly this many cells.", metavar="K")
ALLOW_RESIDUAL = Option(
    "allow_residual", Switch(), False, help="A cell may lack machines or parts."
)
# A plant's cells have no limit on their parts.
PLANT_LIMITS = (CELLS, *(each for each in options_of(Limits) if each.key != "min_parts"))
MATRIX_LIMITS = (CELLS, *options_of(Limits), ALLOW_RESIDUAL)

EXCLUDE = Option("exclude", Several(), help="Leave out. Repeatable.", metavar="MACHINE")
DROP_EMPTY = Option("drop_empty", Switch(), False, help="Set aside what has no operation.")

# A project file can name no code, so not even a method that a package has installed.
METHOD = Option("method", Choice(("auto", "search", "colgen", "milp")), "auto")
SOLVER = Option(
    "solver",
    Choice(USUAL_SOLVERS),
    "highs",
    help="For milp and two-index: highs, scip, gurobi, cbc or another of Pyomo's.",
    metavar="NAME",
)
START = Option(
    "start",
    Text(),
    help="A heuristic, your FILE.py:NAME, or a saved design.",
    metavar="M|FILE|none",
)
SWEEP = Option(
    "sweep",
    Text(),
    help="Solve for each value of relocate, max-machines, buy or budget, each in the limit.",
    metavar="NAME=A..B[:STEP]",
)
TIME_LIMIT = Option(
    "time_limit",
    Real(),
    help="Seconds, not counting compilation.",
    metavar="S",
    label="Time to search",
    hint="It ends sooner once the best is proven.",
    usual="30",
    unit="s",
    is_advanced=True,
)
SEED = Option("seed", Whole(0), help="The random seed.")
THREADS = Option("threads", Whole(1), help="By default, all cores.")

# Those that are keywords of `cfp.solve_plant` as they stand.
KEYWORDS = (*options_of(Policy), BUY, METHOD, SOLVER, START, TIME_LIMIT, SEED, THREADS)
_HOURS = [each for each in options_of(PlantOptions) if each.key == "hours"]
_OF_A_SHOP = [each for each in OWN_OPTIONS if each.key in SHOP_KEYS]
DESIGN_OPTIONS = (*PLANT_LIMITS, *KEYWORDS, SWEEP, *_HOURS, *_OF_A_SHOP, EXCLUDE, DROP_EMPTY)
