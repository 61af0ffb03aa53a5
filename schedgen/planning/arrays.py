"""Names for the array types that planning passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

NONE = -1
"""Pads a row of indices. A table that is indexed by such rows has one extra, neutral entry at its end."""
