"""Internal: the objectives, a file each, and their table."""

from cfp.core.matrix.objectives.edits import Edits
from cfp.core.matrix.objectives.efficacy import Efficacy
from cfp.core.matrix.objectives.exceptions import Exceptions
from cfp.core.matrix.objectives.objective import Objective

OBJECTIVES: dict[str, type[Objective]] = {each.name: each for each in (Efficacy, Exceptions, Edits)}
