import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chamber.errors import InputError
from chamber.scan.planning.plan import make_plan
from chamber.scan.settings.bench import parse_bench
from chamber.scan.settings.scan_file import Scan, load_scan, parse_scan

CLEAN = """name = "Größe µ"
frequencies = ["2.4 GHz", "1 GHz"]

[antenna]
radius = "7.5 cm"

[plan]
grid = "equi-angle"
step = "15°"
"""
RANGE = 'frequencies = {{ start = "1 GHz", stop = "{}", points = {} }}'
LIST = 'frequencies = ["2.4 GHz", "1 GHz"]'


def load(tmp_path, content):
    path = tmp_path / "horn.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_scan(path)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("2.4 GHz", "2,4 ghz").replace("7.5 cm", "7,5CM"),
        CLEAN.replace('"2.4 GHz"', "2.4e9").replace("1 GHz", "1000MHz").replace('"15°"', "15"),
        CLEAN.replace("[plan]", "[PLAN]").replace('grid = "equi-angle"', 'Grid = "Equi Angle"'),
        CLEAN.replace(" = ", "\u00a0= "),
    ],
    ids=range(10),
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, content):
    scan = load(tmp_path, content)
    assert (scan.name, scan.frequencies_hz.tolist()) == ("Größe µ", [1e9, 2.4e9])
    assert (scan.antenna.radius, scan.plan.grid, scan.plan.step) == (0.075, "equi-angle", 15)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("radius", "raduis", "unknown key antenna.raduis. Did you mean radius?"),
        ("[antenna]\n", "", "unknown key radius. It belongs under [antenna]."),
        ('step = "15°"', 'notes = "x"', "unknown key plan.notes. It belongs above every [table]."),
        ('radius = "7.5 cm"', "", "antenna.radius is missing. The radius of"),
        ("7.5 cm", "7.5 kg", 'antenna.radius = "7.5 kg": expected a length'),
        ("7.5 cm", "-1 m", "expected a value greater than 0"),
        ("7.5 cm", "1,500 mm", "decimals or thousands"),
        ('"7.5 cm"', "nan", "antenna.radius = nan: expected a length"),
        ('"7.5 cm"', "true", "antenna.radius = true: expected a length"),
        ('"7.5 cm"', "7.5 cm", "line 5 is not valid TOML: 'radius = 7.5 cm'. Put text and units"),
        ('"7.5 cm"', "0,075", "Write decimals with a point"),
        ('"7.5 cm"', "“7.5 cm”", "straight quotes"),
        ('"1 GHz"', "1.5", "frequencies[2] = 1.5: expected 1 kHz to 100 THz. A bare number"),
        ("equi-angle", "even", "expected 'equi-angle', 'equi-area' or 'compact'"),
        ("equi-angle", "compact", 'plan: step goes with grid = "equi-angle"'),
        ('step = "15°"', 'cuts = "0,90"', "expected a list in square brackets"),
        ('step = "15°"', 'peak_search = ["3 GHz"]', "within the scan's, 1 GHz to 2.4 GHz"),
        ('step = "15°"', "drift_check = true", "plan.drift_check = true: expected a time"),
        ('step = "15°"', "step = 1\nSTEP = 2", "the key step is given twice"),
        (LIST, "frequencies = []", "frequencies: expected a list of at least 1"),
        (LIST, RANGE.format("2 GHz", 10**12), "frequencies.points = 1000000000000: expected"),
        (LIST, RANGE.format("2 GHz", "true"), "expected a whole number"),
        (LIST, RANGE.format("1 MHz", 3), "frequencies: expected stop above start"),
        pytest.param(LIST, "x = " + "[" * 5000, "nested too deeply", id="deep"),
    ],
)
def test_a_mistake_gets_one_message_with_file_key_and_expectation(tmp_path, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        load(tmp_path, CLEAN.replace(old, new))
    assert str(refusal.value).startswith(str(tmp_path / "horn.toml"))
    assert "\n" not in str(refusal.value)


def test_the_most_frequencies_are_read_and_one_more_is_refused():
    scan = {"frequencies": [1e9 + n for n in range(20_002)], "antenna": {"radius": 1}}
    with pytest.raises(InputError, match="at most 20,001 frequencies"):
        parse_scan(scan)
    scan["frequencies"] = {"start": 1e9, "stop": 3e9, "points": 20_001}
    most = parse_scan({**scan, "plan": {"grid": "compact"}})
    assert most.frequencies_hz[[0, 1, -1]].tolist() == [1e9, 1.0001e9, 3e9]
    assert most.peak_search_indices == [0, 5000, 10_000, 15_000, 20_000]


@pytest.mark.parametrize(
    ("named", "indices"),
    [(True, [0, 1, 2]), (False, []), (None, []), (["2.9 GHz", "1.1 GHz"], [0, 2])],
)
def test_the_peak_is_searched_at_the_nearest_frequencies(named, indices):
    scan = {"frequencies": [1e9, 2e9, 3e9], "antenna": {"radius": 1}}
    assert parse_scan({**scan, "plan": {"peak_search": named}}).peak_search_indices == indices


def test_a_reflection_file_is_found_beside_the_scan_and_travels_inside_it(tmp_path):
    (tmp_path / "data").mkdir()
    touchstone = "# GHz S RI R 75\n1 0.1 0.2\n3 0.3 -0.4\n"
    (tmp_path / "data" / "a.s1p").write_text(touchstone, encoding="utf-8")
    text = CLEAN.replace("[antenna]", "[antenna]\nreflection = 'data\\a.s1p'")
    scan = load(tmp_path, text + "drift_check = false")
    assert scan.antenna.reflection.values.tolist() == [0.1 + 0.2j, 0.3 - 0.4j]
    assert scan.antenna.reflection.impedance == 75
    assert Scan.model_validate_json(scan.model_dump_json()) == scan
    with pytest.raises(InputError, match="covers 1 GHz to 3 GHz"):
        load(tmp_path, text.replace("2.4 GHz", "4 GHz"))
    with pytest.raises(InputError, match=r"horn\.toml: antenna\.reflection: cannot read"):
        load(tmp_path, text.replace("a.s1p", "b.s1p"))


def test_a_scan_that_is_no_file_cannot_name_one():
    with pytest.raises(InputError, match="expected a table"):
        parse_scan({"frequencies": 1e9, "antenna": {"radius": 1, "reflection": "a.s1p"}})


@given(st.integers(0, len(CLEAN)), st.integers(0, 8), st.text('[]{}"=,.-09e\n\0x', max_size=3))
def test_a_damaged_file_gives_a_plan_or_a_clear_error(tmp_path_factory, at, lost, gained):
    try:
        scan = load(tmp_path_factory.getbasetemp(), CLEAN[:at] + gained + CLEAN[at + lost :])
        outcome = make_plan(scan, parse_bench({})).size
    except InputError as error:
        outcome = str(error)
    assert outcome
