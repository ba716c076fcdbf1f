"""A task for the solver's child process, which must be able to import it."""

import sys


def loaded_modules(_):
    return set(sys.modules)
