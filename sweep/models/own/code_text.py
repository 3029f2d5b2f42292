"""A function's code as text that changes only when the function does."""

import ast
import copy
import dis
import functools
import linecache
import threading
import warnings
from collections.abc import Iterator
from types import CodeType

# In Python 3.11, ast is not safe in threads.
_PARSING = threading.Lock()


def codes_in(code: CodeType) -> Iterator[CodeType]:
    """Yield this code, and that of every function, class and comprehension inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes_in(constant)


@functools.lru_cache(maxsize=256)
def names_read(code: CodeType) -> list[str]:
    """The global names that this code reads, sorted."""
    names = set()
    for inner in codes_in(code):
        for instruction in dis.get_instructions(inner):
            if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                names.add(instruction.argval)
    return sorted(names)


@functools.lru_cache(maxsize=256)
def source_of(code: CodeType, file: str) -> str:
    """The source, without decorators, comments, docstring and layout, or "" if it is not known.

    A file may have been edited since it was imported. So its text counts only if it compiles to the
    very code that runs.
    """
    linecache.checkcache(file)
    text = "".join(linecache.getlines(file))
    with _PARSING:
        try:
            tree, codes = _compiled(text)
        except (SyntaxError, ValueError):
            return ""
        found = [node for node in ast.walk(tree) if _starts(node, code)]
        if code not in codes or len(found) != 1:
            return ""
        node = copy.copy(found[0])
        if isinstance(node, ast.FunctionDef):
            node.decorator_list = []
            if ast.get_docstring(node) is not None:
                node.body = node.body[1:]
        return ast.unparse(node)


@functools.lru_cache(maxsize=4)
def _compiled(text: str) -> tuple[ast.Module, list[CodeType]]:
    """A file's tree, and all the code that it compiles to. Nothing is run."""
    with warnings.catch_warnings():
        # Python gave these when it imported the file.
        warnings.simplefilter("ignore")
        tree = ast.parse(text)
        return tree, list(codes_in(compile(tree, "", "exec", dont_inherit=True)))


def _starts(node: ast.AST, code: CodeType) -> bool:
    """Whether this is a function of the code's name, on the code's first line."""
    if isinstance(node, ast.Lambda):
        return code.co_name == "<lambda>" and node.lineno == code.co_firstlineno
    if isinstance(node, ast.FunctionDef):
        first_line = node.decorator_list[0].lineno if node.decorator_list else node.lineno
        return code.co_name == node.name and first_line == code.co_firstlineno
    return False
