"""Internal: the virtual shop, its plan and the plan checker."""
