"""The option --models: running a user's Python file for the models that it defines.

Only this option runs a file, so only the command line can name one.
"""

import sys
import traceback
import types
from collections.abc import Iterable
from pathlib import Path

import cloudpickle

from ..models.lookup import own_models
from ..models.model import Model
from ..models.own.wrapper import OwnModel
from ..util.messages import InputError


def models_in(paths: Iterable[Path]) -> tuple[Model, ...]:
    """The models that these files make with `earthsweep.model`, each once."""
    models = []
    for path in {path.resolve(): path for path in paths}.values():
        defined = [x for x in vars(_run(path)).values() if isinstance(x, OwnModel)]
        if not defined:
            raise InputError(
                f"--models {path} defines no model. Put @earthsweep.model above each function "
                "that is one, at the top level of the file."
            )
        models += defined
    return own_models(list(dict.fromkeys(models)))


def _run(path: Path) -> types.ModuleType:
    """Run the file as a module whose functions travel to workers whole, with those beside it."""
    if path.suffix != ".py" or not path.is_file():
        raise InputError(f"--models needs a Python file, and there is no such FILE.py as {path}.")
    file = path.resolve()
    # The name is the same in every run, and hides no module that the file may import.
    module = types.ModuleType(f"earthsweep_models_{file.stem}")
    module.__file__ = str(file)
    before = set(sys.modules)
    sys.modules[module.__name__] = module
    # Last, so that a stray file beside it cannot replace a library that we import later.
    sys.path.append(str(file.parent))
    try:
        # Not through the import system, whose cached bytecode can miss a quick edit.
        exec(compile(file.read_bytes(), file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"--models {path} failed{_explained(error, file)}") from error
    for name in sys.modules.keys() - before:
        origin = getattr(sys.modules[name], "__file__", None) or ""
        if origin.endswith(".py") and Path(origin).parent == file.parent:
            cloudpickle.register_pickle_by_value(sys.modules[name])
    return module


def _explained(error: BaseException, file: Path) -> str:
    """The end of a message: the file's line at which this was raised, and what it says."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(file)]
    place = f" at line {lines[-1]}" if lines else ""
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return f"{place}: {kind}{error}"
