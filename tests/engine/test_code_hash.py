"""The hash that tells whether stored work came from the present code."""

import ast
import io
import shutil
import subprocess
import sys
import tokenize
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from helpers import ROOT

from earthsweep.engine import code_hash


@pytest.mark.slow
def test_only_code_that_decides_a_result_is_hashed():
    """An edit changes the hash only if it is to code that can change a number."""
    shutil.copytree(ROOT / "sweep", "copy/earthsweep")
    shutil.copytree(ROOT / "kernels", "copy/earthsweep/kernels")
    script = f"from {code_hash.__name__} import code_hash; print(code_hash())"

    def current_hash():
        command = [sys.executable, "-c", script]
        return subprocess.run(command, cwd="copy", capture_output=True, check=True).stdout

    def hash_after(name, addition):
        for path in Path("copy").rglob(name):
            path.write_text(path.read_text("utf-8") + addition, "utf-8")
        return current_hash()

    seen = [current_hash()]
    assert hash_after("charts/panels.py", "EDITED = 1\n") == seen[0]
    assert hash_after("wall.py", "# edited\n") == seen[0]
    for name in ("wall.py", "layered.py", "values.py", "quantiles.py", "arrays.py"):
        assert hash_after(name, "EDITED = 1\n") not in seen, name
        seen.append(current_hash())
    (moved,) = Path("copy").rglob("quantiles.py")
    moved.rename(moved.with_name("quantiles_moved.py"))
    assert current_hash()


def test_nothing_but_comments_and_docstrings_is_left_out():
    for path in (*(ROOT / "sweep").rglob("*.py"), *(ROOT / "kernels").rglob("*.py")):
        source = path.read_text("utf-8")
        tree = ast.parse(source)
        lines = source.splitlines()
        docstrings = [
            node.body[0]
            for node in ast.walk(tree)
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef)
            and ast.get_docstring(node)
        ]
        for node in docstrings:
            lines[node.lineno - 1 : node.end_lineno] = [""] * (node.end_lineno - node.lineno + 1)
        assert tokens_of(code_hash.without_prose(source)) == tokens_of("\n".join(lines)), path


def tokens_of(source):
    skipped = (tokenize.COMMENT, tokenize.NL, tokenize.NEWLINE)
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    return [token.string for token in tokens if token.type not in skipped]


def test_a_fresh_workers_threads_hash_the_code_once():
    code_hash._code_hash.cache_clear()
    with ThreadPoolExecutor(16) as pool:
        hashes = {*pool.map(lambda _: code_hash.code_hash(), range(16))}
    assert len(hashes) == 1
    assert code_hash._code_hash.cache_info().misses == 1
