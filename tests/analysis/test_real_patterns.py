import json

from chamber.analysis.analyze import AnalysisOptions, analyze
from chamber.formats.files import read_pattern
from tests.needs import shared_file


def test_the_peak_of_real_files_is_at_or_just_above_their_largest_sample():
    manifest = json.loads(shared_file("patterns/manifest.json").read_text(encoding="utf-8"))
    names = [
        entry["file"]
        for entry in manifest
        if entry.get("full_sphere") and "theta_deg" in entry["grid"]
    ]
    assert len(names) > 20
    for name in names:
        pattern = read_pattern(shared_file(f"patterns/{name}"))
        default, sample = analyze(pattern), analyze(pattern, AnalysisOptions(peak="sample"))
        assert default.extent == "sphere", name
        assert "undersampled" not in [warning.code for warning in default.warnings], name
        for found, largest in zip(default.results, sample.results, strict=True):
            assert 0 <= found.directivity_dbi - largest.directivity_dbi < 0.03, name
