"""The types of NumPy arrays, by what they hold."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

IntArray: TypeAlias = NDArray[np.integer[Any]]
FloatArray: TypeAlias = NDArray[np.float64]
BoolArray: TypeAlias = NDArray[np.bool_]
# A structured array, whose elements kernels read and write by the names of their fields.
RecordArray: TypeAlias = NDArray[Any]
# For what is written to take more than one of these.
Array: TypeAlias = NDArray[Any]
