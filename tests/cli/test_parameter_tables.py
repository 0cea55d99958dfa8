import io
import re
from dataclasses import replace

import numpy as np
from rich.console import Console

from chamber.analysis.analyze import AnalysisOptions, analyze
from chamber.cli.parameter_tables import print_parameters
from tests.analysis.parameters import patterns
from tests.analysis.parameters.patterns import sampled


def printed(pattern):
    console = Console(file=io.StringIO(), width=80)
    print_parameters(analyze(pattern, AnalysisOptions(parameters=True)), console)
    return console.file.getvalue()


def test_figures_stand_beside_their_names_with_units():
    text = printed(sampled(patterns.half_wave_dipole, reflection=np.array([0.5j])))
    assert "Parameters at 299.792458 MHz" in text
    assert re.search(r"Half-power beamwidth +78\.08°", text)
    assert re.search(r"VSWR +3\.000", text)
    assert "estimate" not in text


def test_every_directivity_from_cuts_is_called_an_estimate():
    lines = printed(sampled(patterns.array(), patterns.two_cuts())).splitlines()
    directivities = [line for line in lines if "dBi" in line]
    assert len(directivities) == 3
    assert all("estimate" in line for line in directivities)


def test_what_needs_phase_says_so():
    text = " ".join(printed(sampled(patterns.array(), phase=False)).split())
    assert re.search(r"Axial ratio[^.]*: needs phase", text)


def test_bandwidths_follow_the_frequencies():
    one = sampled(patterns.short_dipole())
    sweep = replace(
        one,
        frequencies_hz=np.array([0.9e9, 1.1e9]),
        values=one.values.repeat(2, axis=0),
        reflection=np.array([0.1, 0.2]),
    )
    assert re.search(r"VSWR ≤ 2 +900 MHz +1\.1 GHz +at least 20\.00%", printed(sweep))
