"""Everything that is shipped or shown must run, and the generated pages must be current."""

import ast
import re
import runpy
import shlex
from pathlib import Path

import pypdf
import pytest
from helpers import NO_SOLUTION, NOT_CONVERGED, ROOT, write
from typer.testing import CliRunner

import earthsweep as es
from earthsweep.cli.app import app
from earthsweep.study.examples import shipped_studies
from earthsweep.study.file import load_study

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLES = [
    pytest.param(language, code, id=f"{page.stem}-{language}")
    for page in PAGES
    if page.stem != "walkthrough"
    for language, code in re.findall(
        r"(?ms)^```(sh|python|toml)\n(.*?)^```", page.read_text("utf-8")
    )
]

# Studies of a slow model run on two walls here, and whole in the audit.
CUT_DOWN = {"sand_over_clay": {"thickness_1": [0, 1], "tolerance": 0.5}}
# The audit runs the others.
FIRST_TRIED = ("fig10", "walls", "sobol_ranking", "sand_over_clay")
STUDIES = [
    pytest.param(name, marks=pytest.mark.slow if name in FIRST_TRIED else pytest.mark.audit)
    for name in shipped_studies()
]


@pytest.mark.parametrize("name", STUDIES)
def test_a_shipped_study_runs(name):
    file = load_study(name, {}, {})
    with es.run(name, out="out", parameters=CUT_DOWN.get(name)) as result:
        statuses = [result[key] for key in result if key.endswith("status")]
        assert max(status.max() for status in statuses) < NOT_CONVERGED
    assert file.charts
    for product in (*file.charts, *file.tables):
        assert all(Path(f"out/{product.name}.{end}").stat().st_size for end in product.suffixes)
    if name == "full_grid":
        assert sum(status.size for status in statuses) >= 10**7
        assert {"phi", "delta", "kh", "kv", "R", "b", "eta", "m"} <= set(result.dims)


@pytest.mark.audit
def test_the_whole_study_of_sand_over_clay():
    with es.run("sand_over_clay", out="out") as result:
        assert result.limit_analysis_status.max() < NO_SOLUTION
        assert result.load().limit_analysis_gap.median() < 0.05
        ratio = result.layered_thrust_horizontal / result.limit_analysis_thrust_horizontal_unsafe
        assert ratio.sel(thickness_1=0) == pytest.approx(1, abs=0.02)
        assert ratio.sel(thickness_1=4) > 1.5
    assert Path("out/sand_over_clay.png").stat().st_size


@pytest.mark.parametrize(("language", "code"), EXAMPLES)
@pytest.mark.slow
def test_an_example_runs(language, code):
    if language == "python":
        assert runpy.run_path(write("example.py", code))["es"] is es
    elif language == "toml":
        with es.run(write("example.toml", code)):
            folder = Path("results/example")
            assert list(folder.glob("*.png")) or (folder / "sheets.pdf").exists()
    else:
        run_commands(code)


def run_commands(code):
    for line in code.splitlines():
        program, *arguments = shlex.split(line, comments=True)
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert program == "earthsweep", line
        assert done.exit_code == 0, line


@pytest.mark.slow
def test_the_walkthrough():
    page = (ROOT / "docs" / "walkthrough.md").read_text("utf-8")
    runpy.run_path(ROOT / "docs" / "generate.py")["save_walkthrough_files"](Path())
    run_commands("".join(re.findall(r"(?ms)^```sh\n(.*?)^```", page)))
    assert Path("site/thrust.pdf").read_bytes().count(b"/Type /Page ") == 3
    assert all(Path(name).exists() for name in ("site/thrust.html", "thrust.xlsx", "K.html"))
    with es.run("site.toml", "site") as result:
        unsolved = result.thrust.isnull().any(["phi", "kh", "kv_ratio"])
        assert result.Wall[unsolved.values].values.tolist() == ["Ramp A"]
    assert Path("package/sliding.pdf").exists()
    sheets = [page.extract_text() for page in pypdf.PdfReader("package/sheets.pdf").pages]
    assert len(sheets) == 6
    assert "walls.csv, row 2" in sheets[0]
    assert "logs.csv, row 5" in sheets[-1]
    assert "Ramp A (case 2)" in pypdf.PdfReader("ramp.pdf").pages[0].extract_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    links = re.findall(r'(?:\]\(|src=")([^)"#]+)', page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_generated_pages_are_current():
    generator = runpy.run_path(ROOT / "docs" / "generate.py")
    for name in ("reference", "validation"):
        assert generator[f"{name}_page"]() == (ROOT / "docs" / f"{name}.md").read_text("utf-8")
    gallery = (ROOT / "docs" / "gallery.md").read_text("utf-8")
    assert re.findall(r"(?m)^## (\w+)", gallery) == [*shipped_studies(), "Drawings"]


def test_imports_run_one_way():
    layers = "kernels configs util schema models inputs reader sampling study engine store output"
    layers += " functions api runner calc calc_report verification cli"
    order = [*layers.split(), "__main__", "__init__"]
    for path in (*(ROOT / "kernels").rglob("*.py"), *(ROOT / "sweep").rglob("*.py")):
        parts = path.relative_to(ROOT).with_suffix("").parts
        own = ["earthsweep", *parts[parts[0] == "sweep" :]]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            for name in node.names if isinstance(node, ast.ImportFrom) else ():
                package = own[: -node.level] if node.level else []
                target = [*package, *(node.module or "").split("."), name.name]
                root, layer, *_ = filter(None, target)
                assert root not in ("sweep", "kernels", "configs"), path
                if root == "earthsweep" and layer != "__version__":
                    assert order.index(layer) <= order.index(own[1]), path
