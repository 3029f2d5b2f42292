"""What happens when the compiler's cache is damaged, or numba changes its internals."""

import os
import re
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, command

import earthsweep as es


def with_own_cache():
    return os.environ | {"NUMBA_CACHE_DIR": str(Path("cache").absolute())}


@pytest.mark.audit
class TestCompilerCache:
    def calc(self, environment=None, **options):
        """Compute a wall, and return the names of what was compiled."""
        environment = with_own_cache() | (environment or {})
        done = command("calc", "stress_fan", "phi=30", env=environment, **options)
        assert done.returncode == 0, done.stderr
        assert "0.33333" in done.stdout
        assert "cannot be cached" not in done.stderr
        return [line.split()[1] for line in done.stderr.splitlines()]

    def test_damage_costs_one_compile(self):
        self.calc()
        next(Path("cache").rglob("*stress_fan*.nbi")).write_bytes(b"")
        code = next(Path("cache").rglob("*drive*.nbc"))
        content = bytearray(code.read_bytes())
        content[len(content) // 8] ^= 1
        code.write_bytes(content)
        assert sorted(self.calc()) == ["drive", "stress_fan"]
        assert self.calc() == []

    def test_a_change_to_any_kernel_source_compiles_again(self):
        package = Path(shutil.copytree(Path(es.__file__).parent, "copy/earthsweep"))
        copy = {"PYTHONPATH": str(package.parent.absolute())}
        self.calc(copy)
        with (package / "kernels" / "wall.py").open("a") as callee:
            callee.write("# changed\n")
        assert "stress_fan" in self.calc(copy)

    def test_a_full_cache_is_no_error_and_processors_keep_apart(self):
        self.calc(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
        self.calc({"NUMBA_CPU_NAME": "generic"})
        assert len(list(Path("cache/earthsweep").iterdir())) == 2


CHANGED_NUMBA = """
import runpy, sys
from numba.core import caching, ccallback, cgutils, event

def changed(*arguments, **keywords):
    raise TypeError("changed")

{change}
sys.argv = ["earthsweep", "calc", "stress_fan", "phi=30"]
runpy.run_module("earthsweep", run_name="__main__")
"""


def calc_after(change):
    """Compute a wall in a process in which this statement has changed numba."""
    line = [sys.executable, "-c", CHANGED_NUMBA.format(change=change)]
    return subprocess.run(line, env=with_own_cache(), capture_output=True, text=True)


def assert_computed_without_a_cache(done):
    assert done.returncode == 0, done.stderr
    assert "0.33333" in done.stdout
    assert done.stderr.count("cannot be cached") == 1


@pytest.mark.audit
@pytest.mark.parametrize(
    "change",
    [
        "del caching.CompileResultCacheImpl",
        "caching.FunctionCache.__init__ = changed",
        "caching.FunctionCache.load_overload = changed",
        "caching.FunctionCache.save_overload = changed",
    ],
    ids=["import", "construction", "loading", "saving"],
)
def test_a_changed_cache_is_done_without_and_said_once(change):
    assert_computed_without_a_cache(calc_after(change))


@pytest.mark.audit
def test_a_sound_entry_that_numba_cannot_load_is_not_taken_for_damage():
    assert "cannot be cached" not in calc_after("").stderr
    assert_computed_without_a_cache(calc_after("caching.CompileResultCacheImpl.rebuild = changed"))


@pytest.mark.parametrize(
    "change",
    [
        "del ccallback.CFunc",
        "cgutils.get_record_member = changed",
        "del event.install_listener",
    ],
)
@pytest.mark.audit
def test_any_other_change_names_the_versions_that_work(change):
    done = calc_after(change)
    assert done.returncode == 1
    assert "numba 0.61 to 0.68" in done.stderr
    assert "Traceback" not in done.stderr
    assert "cannot be cached" not in done.stderr


def files_that_match(pattern, folders):
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    return [path.name for path in paths if re.search(pattern, path.read_text("utf-8"))]


def test_one_module_has_all_uses_of_the_internals():
    internals = r"numba\.core\b|from numba import .*\bcore\b|\._cache\b"
    assert files_that_match(internals, ["kernels", "sweep"]) == ["numba_internals.py"]


def test_only_kernels_and_users_own_models_import_numba():
    imports = r"(?m)^\s*(import|from) numba\b"
    of_own_models = files_that_match(imports, ["sweep/models/own"])
    assert sorted(files_that_match(imports, ["sweep"])) == sorted(of_own_models)
