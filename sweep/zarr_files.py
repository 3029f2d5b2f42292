"""Opening and describing Zarr stores. They are of format 2, which every reader knows."""

import json
import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .atomic import sync_folder
from .messages import InputError

_SUMMARY = ".zmetadata"
# Zarr lists variables in no order. Readers pass over this key of the summary.
_ORDER = "earthsweep_order"


class Layout(NamedTuple):
    """A variable whose chunks are written elsewhere."""

    sizes: Mapping[str, int]
    chunks: tuple[int, ...]
    dtype: str
    attributes: Mapping[str, Any]


def library() -> Any:
    """zarr itself, which is optional."""
    try:
        import zarr
    except ImportError:
        raise InputError(
            "Zarr needs its library: install earthsweep with its 'zarr' extra."
        ) from None
    return zarr


def read(path: Path) -> xr.Dataset:
    """The store, opened lazily. Raises OSError or ValueError if it is not a whole one."""
    order = json.loads((path / _SUMMARY).read_bytes()).get(_ORDER, [])
    library()
    options: Any = {"engine": "zarr", "consolidated": True, "zarr_format": 2, "cache": False}
    found = xr.open_dataset(path.absolute(), **options)
    names = [name for name in dict.fromkeys([*order, *found.variables]) if name in found.variables]
    variables, coordinates = (
        {name: found.variables[name] for name in names if name in kind}
        for kind in (found.data_vars, found.coords)
    )
    dataset = xr.Dataset(variables, coordinates, found.attrs)
    for variable in dataset.variables.values():
        if "flag_values" in variable.attrs:
            variable.attrs["flag_values"] = np.array(variable.attrs["flag_values"], variable.dtype)
    dataset.encoding["source"] = str(path.absolute())
    return dataset


def describe(path: Path, frame: xr.Dataset, layouts: Mapping[str, Layout], level: int) -> None:
    """Write a store with the frame's variables, and with others that have no chunks yet."""
    zarr = library()
    words = {k: x.astype(str) for k, x in frame.coords.variables.items() if x.dtype.kind == "O"}
    frame = frame.assign_coords(words)
    frame.to_zarr(path, mode="w-", zarr_format=2, consolidated=False)
    group = zarr.open_group(path, mode="a", zarr_format=2)
    for name, (sizes, chunks, dtype, attributes) in layouts.items():
        plain = {key: np.asarray(value).tolist() for key, value in attributes.items()}
        group.create_array(
            name,
            shape=tuple(sizes.values()),
            chunks=chunks,
            dtype=np.dtype(dtype).newbyteorder("<"),
            # A fill value is also read as missing, so a status has none.
            fill_value=np.nan if dtype.startswith("float") else None,
            compressors={"id": "zlib", "level": level} if level else None,
            attributes=plain | {"_ARRAY_DIMENSIONS": [*sizes]},
        )
    zarr.consolidate_metadata(path, zarr_format=2)
    summary = json.loads((path / _SUMMARY).read_bytes())
    (path / _SUMMARY).write_text(json.dumps(summary | {_ORDER: [*layouts, *frame.variables]}))


def move_into(source: Path, store: Path) -> None:
    """Move a store's files among another's, with those that make it a store at all last."""
    files = (path for path in source.rglob("*") if path.is_file())
    for path in sorted(files, key=lambda x: (x.parent == source, x.name != _SUMMARY)):
        with path.open("rb+") as file:
            os.fsync(file.fileno())
        target = store / path.relative_to(source)
        target.parent.mkdir(exist_ok=True)
        path.replace(target)
        sync_folder(target.parent)


def remove(store: Path) -> None:
    """Delete a store so that what a kill leaves of it does not open."""
    for name in (".zgroup", _SUMMARY):
        (store / name).unlink(missing_ok=True)
    shutil.rmtree(store)
