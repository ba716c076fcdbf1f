"""What each control of the page does. An action takes the situation, and gives the next state.

Importing a module registers its actions.
"""

from cfp.app.actions import design, floor, navigation, tables, what_if
from cfp.app.actions.registry import perform

__all__ = ["design", "floor", "navigation", "perform", "tables", "what_if"]
