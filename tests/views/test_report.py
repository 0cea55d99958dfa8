import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from chamber import Workspace
from chamber.scan.driving.control import Control
from chamber.scan.settings.calibration_request import CalibrationRequest
from tests.needs import shared_file
from tests.service.benches import scan, write_bench
from tests.views.browsers import painted_box, until_drawn, watched_page
from tests.views.patterns import MARKUP, dipole, saved

BENCH = """antenna = "short-dipole"
efficiency = 0.5
[range]
distance = "3 m"
probe_gain_dbi = 10
"""


@pytest.fixture
def report(command, tmp_path):
    """The report's words, without its scripts and tags."""

    def write(*arguments):
        outcome = command("report", *arguments, "-o", "report.html", "--overwrite")
        assert outcome.status == 0, outcome.err
        html = (tmp_path / "report.html").read_text(encoding="utf-8")
        body = re.sub(r"(?s)<script.*?</script>", "", html.partition("<body>")[2])
        return " ".join(re.sub(r"<[^>]*>", " ", body).split())

    return write


def test_a_runs_report_says_what_was_found_and_how(report, tmp_path):
    with Workspace(write_bench(tmp_path, BENCH)) as workspace:
        workspace.calibrate(CalibrationRequest(name="May", method="friis", frequencies_hz=[1e9]))
        workspace.run(scan(step=30) | {"calibration": "May"})
    words = report(1)
    for expected in (
        "Simulated",
        "Directivity 1.761 dBi ± 0.001 dB",
        "Realized gain −1.25 dBi ± 0.50 dB",
        "Half-power width 90.0°",
        "Grid Equi-angle, 62 directions",
        "Receiver Chamber simulated receiver",
        "“May”: Friis equation, made 20",
        "Started 20",
    ):
        assert expected in words


@pytest.mark.parametrize("samples", [1, 2, 9, 40])
def test_an_interrupted_run_is_reported_as_provisional(report, tmp_path, samples):
    control = Control()
    with Workspace(write_bench(tmp_path, BENCH)) as workspace:
        workspace.run(
            scan(step=30),
            control=control,
            on_progress=lambda progress: progress.samples == samples and control.stop(),
        )
    words = report(1)
    assert "provisional" in words
    assert f"Samples {samples} of 62" in words


def test_which_frequencies_are_drawn(report, tmp_path):
    file = saved(dipole(frequencies_hz=np.arange(1, 6) * 1e9, intervals=4), tmp_path / "a.nc")
    assert re.findall(r"Pattern at (\d) GHz", report(file)) == ["1", "3", "5"]
    words = report(file, "--plot", "4.1 GHz")
    assert re.findall(r"Pattern at (\d) GHz", words) == ["4"]
    assert "± leaves it out" in words


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("msi/80010465_791mhz.msi", "no 3-D pattern"),
        ("nec_out/plotantenna_perfect_ground_nec2c.out", "Half-space"),
        ("grasp_cut/graspfile_conical_icomp1.cut", "Pattern 3"),
    ],
)
def test_other_programs_files(report, name, expected):
    assert expected in report(shared_file(f"patterns/{name}"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("a.nc", "-o", "mine.html"), "--overwrite"),
        (("a.nc", "-o", "a.nc", "--overwrite"), "ends in .html"),
        (("a.nc", "-o", "missing/new.html"), "cannot write"),
        (("a.nc", "-o", "new.html", "--range", "0"), "--range"),
        (("a.nc", "-o", "new.html", "--plot", "high"), "--plot"),
        (("1", "-o", "new.html"), "has no samples"),
        (("2", "-o", "new.html"), "no run 2"),
    ],
)
def test_refusals_write_nothing(command, tmp_path, arguments, message):
    saved(dipole(), tmp_path / "a.nc")
    (tmp_path / "mine.html").write_text("mine", encoding="utf-8")
    with Workspace(tmp_path) as workspace:
        workspace.enqueue(scan())
    outcome = command("report", *arguments)
    assert outcome.status == 2
    assert message in outcome.err
    assert [path.read_bytes() for path in tmp_path.glob("*.html")] == [b"mine"]


def test_it_draws_and_prints_with_nothing_from_outside(report, browser, tmp_path):
    pattern = replace(dipole(frequencies_hz=[1e9, 2e9]), name=MARKUP)
    report(saved(pattern, tmp_path / "a.nc"), "--plot", "1 GHz", "--linear")
    address = (tmp_path / "report.html").as_uri()
    with watched_page(browser, address, offline=True) as page:
        page.goto(address)
        until_drawn(page)
        expect(page.locator("h1")).to_have_text(MARKUP)
        assert page.locator(".cut .scatterlayer path.js-line").count() == 2
        # The page's own 3-D picture is among the images, as well as the map.
        assert b"/Width 800" in page.pdf()

        # From above, a dipole's pattern is round. From the side, sin² is 2/√27 as tall as wide.
        solid = page.locator(".solid canvas")
        for keys, shape in ((["ArrowDown"] * 6, 1.0), (["ArrowUp"] * 6, 2 / np.sqrt(27))):
            for key in keys:
                solid.press(key)
            page.evaluate("() => new Promise(requestAnimationFrame)")
            width, height, _ = painted_box(solid)
            assert height / width == pytest.approx(shape, abs=0.01)
