import json
import re
import tomllib

import pytest
from typer.testing import CliRunner

from chamber.cli import build_app
from chamber.errors import InputError
from chamber.scan.settings.bench import parse_bench


@pytest.fixture
def chamber(tmp_path):
    def invoke(*arguments):
        words = [*map(str, arguments), "--home", str(tmp_path)]
        return CliRunner().invoke(build_app(), words, catch_exceptions=False).stdout

    invoke("init")
    return invoke


def test_the_files_from_init_give_a_plan(chamber, tmp_path):
    plan = json.loads(chamber("plan", tmp_path / "scan.toml", "--json"))
    # 5 cm at 2.4 GHz: N = 12, so 25 steps from pole to pole.
    assert (plan["mode_limit"], plan["meets_criterion"], plan["warnings"]) == (12, True, [])
    assert len({tuple(point) for point in plan["points"]}) == 24 * 50 + 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["chamber.toml", "scan.toml"]


def test_every_example_in_the_bench_file_is_a_real_setting(chamber, tmp_path):
    text = (tmp_path / "chamber.toml").read_text(encoding="utf-8")
    bench = parse_bench(tomllib.loads(re.sub(r"(?m)^# (?!address)(\w+ = )", r"\1", text)))
    assert (bench.range.distance, bench.mount.roll.backlash) == (3, 1)


def test_init_never_overwrites(chamber, tmp_path):
    (tmp_path / "chamber.toml").write_text("# mine", encoding="utf-8")
    assert "Kept" in chamber("init", tmp_path / "scans" / "horn.toml")
    assert (tmp_path / "chamber.toml").read_text(encoding="utf-8") == "# mine"
    assert (tmp_path / "scans" / "horn.toml").exists()


def test_compare_shows_the_three_grids(chamber, tmp_path):
    assert re.search(
        r"Points +1,202 +796 +289", chamber("plan", tmp_path / "scan.toml", "--compare")
    )
    plans = json.loads(chamber("plan", tmp_path / "scan.toml", "--compare", "--json"))
    assert [plan["grid"] for plan in plans] == ["equi-angle", "equi-area", "compact"]


def test_a_plan_past_the_limit_names_file_and_key(chamber, tmp_path):
    (tmp_path / "big.toml").write_text("frequencies = 1e10\nantenna.radius = 15", encoding="utf-8")
    with pytest.raises(InputError, match=r"big\.toml: antenna\.radius: a radius of 15 m"):
        chamber("plan", tmp_path / "big.toml")
