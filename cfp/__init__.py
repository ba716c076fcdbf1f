"""Manufacturing cell formation: fast heuristics and proven optima.

The public API is what `__all__` lists here, in `cfp.models` and in `cfp.instances`. Every other
module, and every name with a leading underscore, is internal and may change.
"""

from pathlib import Path as _Path

# Python started in a checkout finds this folder first, and there the other packages lie beside it.
if not _Path(__path__[0], "models").is_dir():
    __path__.append(str(_Path(__path__[0]).parent))

from cfp import instances, models
from cfp.comparison.campaign import compare
from cfp.core.comparison.comparison import Comparison
from cfp.core.comparison.ranking import PairTest, Ranking
from cfp.core.comparison.records import RunRecord
from cfp.core.comparison.summaries import Summary
from cfp.core.errors import InputError, TooLargeError
from cfp.core.limits import Limits
from cfp.core.matrix.instance import Instance, Route
from cfp.core.matrix.metrics import Metrics
from cfp.core.matrix.result import Result, Sweep
from cfp.core.matrix.solution import Cell, Solution
from cfp.core.plant.pins import Pin
from cfp.core.plant.plant import Plant
from cfp.core.plant.result import Action, Flow, PlantCell, PlantResult, Relocation
from cfp.core.plant.sweep import PlantSweep
from cfp.core.run import Progress, Start
from cfp.core.version import VERSION as __version__
from cfp.core.virtual.plan import Operation, Plan, VirtualCell
from cfp.core.virtual.result import VirtualResult
from cfp.core.virtual.shop import Shop
from cfp.evaluate import evaluate
from cfp.own.task import Task
from cfp.reading import read, read_comparison, read_plant, read_shop
from cfp.saving import write
from cfp.solve import solve, solve_plant, solve_virtual, sweep_cells, sweep_plant

__all__ = [
    "Action",
    "Cell",
    "Comparison",
    "Flow",
    "InputError",
    "Instance",
    "Limits",
    "Metrics",
    "Operation",
    "PairTest",
    "Pin",
    "Plan",
    "Plant",
    "PlantCell",
    "PlantResult",
    "PlantSweep",
    "Progress",
    "Ranking",
    "Relocation",
    "Result",
    "Route",
    "RunRecord",
    "Shop",
    "Solution",
    "Start",
    "Summary",
    "Sweep",
    "Task",
    "TooLargeError",
    "VirtualCell",
    "VirtualResult",
    "__version__",
    "compare",
    "evaluate",
    "instances",
    "models",
    "read",
    "read_comparison",
    "read_plant",
    "read_shop",
    "solve",
    "solve_plant",
    "solve_virtual",
    "sweep_cells",
    "sweep_plant",
    "write",
]
