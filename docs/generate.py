"""Write the generated docs: the reference, the validation table, the gallery and their pictures."""

import io
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import earthsweep as es
from earthsweep.calc import calculate
from earthsweep.calc_report import as_drawing
from earthsweep.models.catalogue import MODELS
from earthsweep.models.descriptions import describe_model, list_models
from earthsweep.output.figure_style import save
from earthsweep.schema.quantities import PARAMETERS
from earthsweep.study.examples import shipped_studies, title_of
from earthsweep.verification import bounds
from earthsweep.verification import findings as verification

DOCS = Path(__file__).parent
NOTICE = "<!-- Written by `make docs`. -->"
# The notation, and a page of tables.
REPORT_PAGES = ("2", "6")
CLAY = {"gamma": 18, "H": 6, "phi": 20, "c": 12}
DRAWINGS = {
    "trial_wedge": {"phi": 28, "c": 8, "gamma": 19, "gamma_sat": 20.5, "H": 6, "delta": 14}
    | {"bench": 2, "slope": 18, "slope_height": 1.5, "q": 10, "q_setback": 7, "kh": 0.1}
    | {"strip_load": 40, "strip_setback": 0.5, "water_depth": 3.5},
    "layered": {"H": 8, "gamma": 18, "gamma_sat": 20, "q": 10, "water_depth": 4, "delta_ratio": 0.5}
    | {"thickness_1": 3, "phi_1": 32, "thickness_2": 2.5, "phi_2": 0, "c_2": 20, "phi_3": 36}
    | {"line_load": 50, "line_setback": 3.5},
    "limit_analysis": {"side": "passive", "H": 4, "gamma": 19, "delta_ratio": 0.6667}
    | {"thickness_1": 3.9, "phi_1": 36, "phi_2": 0, "c_2": 20},
    "rigid_wall": {"phi": 32, "gamma": 19, "H": 6, "q": 10, "kh": 0.2},
    "mononobe_okabe": {"phi": 32, "delta": 16, "batter": 10, "slope": 8, "kh": 0.15, "kv": 0.05}
    | {"gamma": 19, "H": 6, "q": 10},
    "log_spiral": {"phi": 35, "delta": 25, "kh": 0.1},
    "zhang_song": {"phi": 35, "delta": 20, "R": 2, "gamma": 18, "H": 4, "q": 10},
    "slip_line": {"side": "passive", "phi": 35, "delta": 30},
    "characteristics": CLAY
    | {"side": "passive", "phi": 30, "delta": 22, "adhesion": 6, "q": 10, "kh": 0.15},
    "stress_fan": {"side": "passive", "phi": 30, "delta": 20, "slope": 5},
    "unified_rankine": CLAY | {"b": 0.5},
    "planar_wedge": CLAY | {"delta": 10, "batter": -8, "kh": 0.2},
    "lagging_wedge": {"phi": 24, "c": 1.1, "gamma": 16, "H": 4, "spacing": 1.8, "pile_width": 1},
    "nonlinear_upper_bound": {"c": 28, "sigma_t": 35, "m": 1.4, "gamma": 21, "H": 10, "kh": 0.5}
    | {"delta": 15, "batter": -10},
    "micro_layer": CLAY | {"delta": 10, "shape": "cantilever", "tension": "crack"},
}


def reference_page():
    aliases = "; ".join(
        f"{', '.join(p.aliases)} for `{p.name}`"
        for p in PARAMETERS.values()
        if p.aliases and not p.layer
    )
    sections = [f"## {name}\n\n{describe_model(model, 'github')}" for name, model in MODELS.items()]
    introduction = (
        "`earthsweep models [MODEL]` prints the same. Names are matched without regard to case or "
        f"underscores, so `K_h` is `kh`. Other spellings: {aliases}."
    )
    parts = [NOTICE, "# Models and parameters", introduction, list_models("github"), *sections]
    return "\n\n".join(parts) + "\n"


def validation_page():
    """The page as written, with a fresh table between its two markers."""
    table = verification.report(verification.check_all(), "github")
    table += "\n\n" + bounds.report(bounds.check_brackets(), "github")
    page = (DOCS / "validation.md").read_text("utf-8")
    return re.sub(r"(?s)(<!-- verify -->).*(<!-- end -->)", rf"\1\n{table}\n\2", page)


def keep_picture(source, name):
    """A palette and a modest width keep the repository small."""
    with Image.open(source) as picture:
        picture.thumbnail((1200, 2000), Image.LANCZOS)
        picture.convert("RGB").quantize(256).save(DOCS / "images" / name, optimize=True)
    return f"![{Path(name).stem}](images/{name})"


def report_pictures(report, name):
    """Two pages of a report side by side, if Poppler's pdftoppm is installed."""
    if (pdftoppm := shutil.which("pdftoppm")) is None:
        return []
    pages = []
    for number in REPORT_PAGES:
        only_this = ["-f", number, "-l", number, "-singlefile"]
        command = [pdftoppm, "-png", "-r", "110", *only_this, report]
        pages.append(Image.open(io.BytesIO(subprocess.check_output(command))))
    spread = Image.new("RGB", (sum(page.width for page in pages), pages[0].height), "white")
    spread.paste(pages[0])
    spread.paste(pages[1], (pages[0].width, 0))
    spread.save(report.with_suffix(".png"))
    return [keep_picture(report.with_suffix(".png"), f"{name}-report.png")]


def gallery_page(scratch):
    parts = [NOTICE, "# Gallery"]
    parts.append("`earthsweep run NAME` makes each of these; `earthsweep examples NAME` copies it.")
    for name, path in shipped_studies().items():
        es.run(name, scratch / name, progress=False).close()
        parts.append(f"## {name}\n\n{title_of(path)}. [The study](../configs/{path.name}).")
        for chart in sorted((scratch / name).glob("*.png")):
            stem = name if chart.stem == name else f"{name}-{chart.stem}"
            parts.append(keep_picture(chart, f"{stem}.png"))
        if (scratch / name / "report.pdf").exists():
            parts += report_pictures(scratch / name / "report.pdf", name)
    parts.append("## Drawings\n\n`earthsweep calc MODEL NAME=VALUE... --plot FILE` draws one wall.")
    for model, wall in DRAWINGS.items():
        save(as_drawing(calculate(model, wall)), scratch / "drawing.png")
        parts.append(keep_picture(scratch / "drawing.png", f"drawing-{model}.png"))
    return "\n\n".join(parts) + "\n"


def save_walkthrough_files(folder):
    """Write each file that the walk-through tells its reader to save."""
    page = (DOCS / "walkthrough.md").read_text("utf-8")
    for name, text in re.findall(r"(?ms)Save [^`]*`(\S+)`[^`]*^```\w+\n(.*?)^```", page):
        (folder / name).write_text(text, "utf-8")


def photograph_sheet(scratch):
    """The first sheet of the walk-through, if Poppler's pdftoppm is installed."""
    if (pdftoppm := shutil.which("pdftoppm")) is None:
        return
    save_walkthrough_files(scratch)
    es.run(scratch / "package.toml", scratch / "package", progress=False).close()
    first_page = [pdftoppm, "-png", "-r", "140", "-singlefile", scratch / "package" / "sheets.pdf"]
    keep_picture(io.BytesIO(subprocess.check_output(first_page)), "sheet.png")


def photograph_explorer(scratch):
    """That of the walk-through, if Chromium is installed."""
    if (chromium := shutil.which("chromium")) is None:
        return
    save_walkthrough_files(scratch)
    es.run(scratch / "site.toml", scratch / "site", progress=False).close()
    with sync_playwright() as driver, driver.chromium.launch(executable_path=chromium) as browser:
        page = browser.new_page(viewport={"width": 1200, "height": 950})
        page.goto((scratch / "site" / "thrust.html").as_uri())
        page.select_option("[name=case]", index=1)
        page.wait_for_selector("#chart[aria-busy=false]")
        page.mouse.move(560, 170)
        page.screenshot(path=scratch / "explorer.png")
    keep_picture(scratch / "explorer.png", "explorer.png")


if __name__ == "__main__":
    (DOCS / "images").mkdir(exist_ok=True)
    (DOCS / "reference.md").write_text(reference_page(), "utf-8")
    (DOCS / "validation.md").write_text(validation_page(), "utf-8")
    with tempfile.TemporaryDirectory() as folder:
        (DOCS / "gallery.md").write_text(gallery_page(Path(folder)), "utf-8")
        photograph_explorer(Path(folder))
        photograph_sheet(Path(folder))
