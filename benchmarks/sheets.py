"""How long 200 walls take as calculation sheets, beside drawing each with calc --plot.

Run with: python benchmarks/sheets.py
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pypdf
from measure import show, show_machine, verdict

import earthsweep as es
from earthsweep.calc import calculate
from earthsweep.calc_report import as_drawing
from earthsweep.output.figure_style import save

WALLS = 200
MOST_SECONDS = 60
HEADER = {"Project": "East quay", "Job": 2417, "Made by": "", "Checked by": ""}
SOILS = {
    "layered": {"gamma": 18, "gamma_sat": 20, "q": 10, "water_depth": 3.5}
    | {"thickness_1": 2, "phi_1": 30, "thickness_2": 1, "phi_2": 24, "c_2": 6, "phi_3": 35},
    "mononobe_okabe": {"phi": 32, "delta": 16, "kh": 0.15, "gamma": 19, "q": 10},
}


def processor_seconds(call, *arguments, **keywords):
    """The processor time of one call, which other programs on the machine do not lengthen."""
    start = time.process_time()
    call(*arguments, **keywords)
    return time.process_time() - start


def plot(model, wall, path):
    save(as_drawing(calculate(model, wall)), path)


def main():
    """Print the seconds of each model's sheets, and a sheet's time over that of one figure."""
    show_machine()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sheets.pdf")
        for model, soil in SOILS.items():
            result = es.sweep(model, H=np.linspace(4, 9, WALLS), **soil)
            # The first sheet and the first figure load the kernels and the fonts.
            es.sheet(result, path, select={"H": 4})
            figure = min(processor_seconds(plot, model, soil | {"H": 6}, path) for _ in range(3))
            ours = processor_seconds(es.sheet, result, path, header=HEADER)
            size = [len(pypdf.PdfReader(path).pages), f"{path.stat().st_size / 1e6:.1f}"]
            times = [f"{ours:.1f}", f"{figure:.2f}", f"{ours / WALLS / figure:.2f}"]
            rows.append([model, *size, *times, verdict(ours < MOST_SECONDS)])
    header = ["model", "pages", "MB", "seconds", "one --plot", "ratio", f"under {MOST_SECONDS} s"]
    show(f"The sheets of {WALLS} walls", header, rows)


if __name__ == "__main__":
    main()
