import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    "name",
    [pytest.param("released_program.py", marks=pytest.mark.audit), "released_program_0_2_0.py"],
)
@pytest.mark.slow
def test_a_program_written_against_the_release_still_works(name):
    program = Path(__file__).with_name(name)
    done = subprocess.run([sys.executable, program], capture_output=True, text=True)
    assert done.stdout == "The released interface works.\n", done.stderr
