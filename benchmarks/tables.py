"""How long 10,000 rows take to print, beside the plain tables of reportlab and pandas.

Run with: python benchmarks/tables.py
"""

import tempfile
from pathlib import Path

import numpy as np
from measure import race, show, show_machine, verdict
from reportlab.platypus import LongTable, SimpleDocTemplate

import earthsweep as es

MOST_SECONDS = 20
VALUES = ["K", "K_horizontal", "thrust", "thrust_horizontal", "slip_angle"]


def frame_of(result):
    return result[VALUES].reset_coords(drop=True).to_dataframe().reset_index()


def plain_pdf(result, path):
    """The same cells in a LongTable, with no marks, aligned points, captions or keys."""
    frame = frame_of(result)
    rows = [[f"{number:.4f}" for number in row] for row in frame.to_numpy()]
    table = LongTable([list(frame), *rows], repeatRows=1, style=[("FONTSIZE", (0, 0), (-1, -1), 7)])
    SimpleDocTemplate(str(path)).build([table])


def plain_latex(result, path):
    frame_of(result).to_latex(path, longtable=True, index=False, float_format="%.4f")


def main():
    """Print the seconds of each format, and their ratio to its peer's."""
    show_machine()
    axes = {"phi": np.arange(20, 45), "delta": np.arange(20), "kh": np.arange(20) / 40}
    result = es.sweep("coulomb", **axes, gamma=18, H=5, outputs=[*VALUES, "reason"])
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for suffix, name, peer in (
            ("pdf", "reportlab's LongTable", plain_pdf),
            ("tex", "pandas' to_latex", plain_latex),
        ):
            path = Path(folder, f"table.{suffix}")
            ours, theirs = race(
                lambda path=path: es.table(result, path, value=VALUES),
                lambda path=path, peer=peer: peer(result, path),
                rounds=3,
            )
            times = [f"{ours:.2f}", name, f"{theirs:.2f}", f"{ours / theirs:.2f}"]
            rows.append([suffix, *times, verdict(ours < MOST_SECONDS)])
    header = ["format", "seconds", "peer", "its seconds", "ratio", f"under {MOST_SECONDS} s"]
    show("10,000 rows of eight columns", header, rows)


if __name__ == "__main__":
    main()
