"""Snapshots: files as each released format wrote them. They are never regenerated."""

import pandas as pd
import xarray as xr
from helpers import ROOT

import earthsweep as es
from earthsweep.engine.result_file import open_result


def test_format_1_opens_and_runs_again():
    path = ROOT / "tests" / "stored" / "format_1.nc"
    with open_result(path, chunked=False) as stored, es.run(path, out="again") as again:
        xr.testing.assert_allclose(again.load(), stored)
        table = pd.read_csv(es.table(stored, "walls.csv", select={"kh": 0.6}))
    assert table.wall.tolist() == ["north", "south"]
    assert table.mononobe_okabe_status.tolist() == ["no_solution", "ok"]
