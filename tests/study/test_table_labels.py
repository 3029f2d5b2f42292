"""The labels by which a LaTeX document refers to a study's tables."""

import pytest
from helpers import write

import earthsweep as es


def test_two_tables_cannot_share_a_label():
    table = '[[table]]\nrows = "phi"\nformats = ["tex"]\nlabel = "tab:K"\n'
    study = write("twice.toml", f'model = "coulomb"\n[parameters]\nphi = [30, 35]\n{table}{table}')
    with pytest.raises(es.InputError, match="label = 'tab:K'"):
        es.run(study)
