"""The manual's recipe for pint reads every unit that a result can have."""

import re
import runpy

import pytest
import xarray as xr
from helpers import ROOT, write

from earthsweep.schema.quantities import OUTPUTS, PARAMETERS
from earthsweep.schema.units import SI, US, conversion_factor, unit_in


@pytest.mark.audit
def test_every_unit_of_both_systems_converts():
    page = (ROOT / "docs" / "results.md").read_text("utf-8")
    (code,) = (x for x in re.findall(r"(?ms)^```python\n(.*?)^```", page) if "import pint" in x)
    quantity = runpy.run_path(write("recipe.py", code))["quantity"]
    units = {x.units for x in (*PARAMETERS.values(), *OUTPUTS.values())}
    assert {"kN/m3", "degree", "kPa", "kN/m", "1"} <= units
    for unit in units:
        si, us = (quantity(xr.DataArray(1.0, attrs={"units": unit_in(x, unit)})) for x in (SI, US))
        expected = float(conversion_factor(unit_in(US, unit), unit))
        assert (us / si).to("").magnitude == pytest.approx(expected, rel=1e-12), unit
