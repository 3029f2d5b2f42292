import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.slow
def test_a_program_written_against_the_release_still_works():
    program = Path(__file__).with_name("released_program.py")
    done = subprocess.run([sys.executable, program], capture_output=True, text=True)
    assert done.stdout == "The released interface works.\n", done.stderr
