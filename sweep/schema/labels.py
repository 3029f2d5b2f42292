"""Coordinates of a result that are not inputs, such as the names of walls."""

from collections.abc import Mapping
from typing import NamedTuple

from ..util.arrays import Array

# What the attribute ``study`` has in the place of values that are too many to store as text.
IN_COORDINATES = "see the coordinates"


class Label(NamedTuple):
    """One such coordinate. The fields are in the order in which xarray takes them."""

    dims: tuple[str, ...]
    data: Array
    attributes: Mapping[str, object]
