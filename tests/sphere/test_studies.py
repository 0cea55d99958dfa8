import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.mark.parametrize(
    ("script", "figures"),
    [
        (
            "dich_study.py",
            ["696.18247", "28.427231", "-1.47e-02", "7.30e-03", "-1.80e-02", "+74.3%"],
        ),
        ("patch_study.py", ["5.791", "5.52 to 6.08", "5.76 to 5.87"]),
    ],
)
def test_a_study_prints_the_reference_figures(script, figures, capsys):
    runpy.run_path(str(EXAMPLES / script))
    printed = capsys.readouterr().out
    assert [figure for figure in figures if figure not in printed] == []
