import tracemalloc

import numpy as np
import pytest

from chamber.errors import InputError
from chamber.scan.planning.plan import make_plan
from chamber.scan.settings.bench import parse_bench
from chamber.scan.settings.scan_file import parse_scan
from tests.scan.benches import SimulatedMount, plan_of, scan_of

GRIDS = ["equi-angle", "equi-area", "compact"]
BASELINE_S = 4.13 * 3600


def codes(plan):
    return [warning.code for warning in plan.warnings]


def steps_of(plan, axis):
    return np.abs(np.diff(plan.route.angles[axis]))


@pytest.mark.parametrize(
    ("grid", "size"), [("equi-angle", 13_614), ("equi-area", 8_772), ("compact", 2_548)]
)
def test_dichs_array_meets_the_criterion_and_coarse_to_fine_costs_little(grid, size):
    plan = plan_of(radius=5, grid=grid)
    assert (plan.mode_limit, plan.size, plan.meets_criterion, codes(plan)) == (41, size, True, [])
    assert sorted(plan.route.point) == list(range(size))
    assert plan.duration_s < 1.05 * plan_of(radius=5, grid=grid, order="pole-to-pole").duration_s


def test_the_compact_grid_takes_under_a_quarter_of_the_baseline():
    assert plan_of(radius=5, grid="compact").duration_s < BASELINE_S / 4


@pytest.mark.parametrize(
    ("keys", "size", "warnings"),
    [
        ({"step": 15}, 266, ["undersampled"]),
        ({"step": 5}, 2522, []),
        ({"step": 7}, 1302, ["step-adjusted"]),
        ({"grid": "equi-area", "points": 100}, 100, ["undersampled"]),
        ({"grid": "equi-area", "points": 562}, 562, []),
        ({"step": 5, "theta_max": 90}, 1 + 18 * 72, ["partial-sphere"]),
        ({"step": 5, "cuts": [30]}, 72, ["cuts"]),
        ({"step": 5, "cuts": [0, 45, 270]}, 3 * 74, ["cuts"]),
    ],
)
def test_a_users_own_sampling_is_allowed_and_marked(keys, size, warnings):
    plan = plan_of(**keys)
    assert (plan.size, codes(plan)) == (size, warnings)
    assert plan.meets_criterion == ("undersampled" not in warnings)


@pytest.mark.parametrize(
    "keys", [{"radius": 5000, "grid": grid} for grid in GRIDS] + [{"step": 0.001}]
)
def test_a_huge_plan_is_refused_before_anything_is_allocated(keys):
    scan, bench = scan_of(**keys), parse_bench({})
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="the limit is 1,100,000"):
            make_plan(scan, bench)
        assert tracemalloc.get_traced_memory()[1] < 1e6
    finally:
        tracemalloc.stop()


def test_pole_to_pole_never_flies_back_and_visits_each_pole_once():
    plan = plan_of(step=15, order="pole-to-pole")
    theta = np.array(plan.summary().points)[:, 0]
    assert (np.diff(theta) >= 0).all()
    assert ((theta == 0).sum(), (theta == 180).sum()) == (1, 1)
    assert max(steps_of(plan, "roll").max(), steps_of(plan, "azimuth").max()) == pytest.approx(15)


def test_coarse_to_fine_spans_the_sphere_early_in_whole_rings():
    theta = np.array(plan_of(step=5).summary().points)[:, 0]
    assert np.count_nonzero(np.diff(theta)) == 36
    early = np.unique(theta[: len(theta) // 2])
    assert (early[0], early[-1]) == (0, 180)
    assert np.diff(early).max() <= 20


@pytest.mark.parametrize(("slow", "fast"), [("roll", "azimuth"), ("azimuth", "roll")])
@pytest.mark.parametrize("grid", ["equi-angle", "compact"])
def test_the_faster_axis_does_most_of_the_travel(slow, fast, grid):
    plan = plan_of({slow: {"speed": 1}}, grid=grid, order="pole-to-pole")
    assert steps_of(plan, fast).sum() > 2 * steps_of(plan, slow).sum()


def test_a_free_axis_takes_the_shorter_way():
    mount = SimulatedMount(mount={"roll": {"continuous": True}})
    route, rolls = make_plan(scan_of(step=30), mount.bench).route, []
    for step in range(len(route) - 1):
        mount.motion.move_to(route.angles_at(step))
        rolls.append(mount.range.axes["roll"].true_angle)
    away_from_poles = route.angles["azimuth"][1:-1] % 180 != 0
    assert np.abs(np.diff(rolls))[away_from_poles].max() <= 90
    assert max(rolls) > 720


def test_a_rotating_probe_turns_once_a_ring():
    plan = plan_of(polarisation="rotating", step=15)
    assert (len(plan.route), len(plan.summary().points)) == (2 * 266, 266)
    assert np.count_nonzero(steps_of(plan, "probe")) == 13


def test_the_operator_turns_the_probe_once():
    route = plan_of(polarisation="two-pass", step=15).route
    assert route.hand_probe_deg.tolist() == [0] * 266 + [90] * 266


def test_points_beyond_the_limits_are_refused_with_advice_that_works():
    mount = {"azimuth": {"min": -100, "max": 140}}
    with pytest.raises(InputError, match=r"49 of 266 points .* -100° to 140°.* theta_max = 135 "):
        plan_of(mount, step=15)
    assert plan_of(mount, step=15, theta_max=135).size == 266 - 49


def test_a_coarse_axis_gets_a_step_that_it_can_reach():
    plan = plan_of({"azimuth": {"resolution": 1}, "roll": {"resolution": 2}})
    assert (plan.grid.rings, codes(plan)) == (31, [])  # 6°, as the criterion's 8.57° is not whole.
    assert (plan.route.angles["roll"] % 2 == 0).all()


@pytest.mark.parametrize("keys", [{"grid": "compact"}, {"step": 7.5}, {"radius": 5}])
def test_a_coarse_axis_that_cannot_reach_the_points_gives_a_warning(keys):
    assert codes(plan_of({"roll": {"resolution": 5}}, **keys)) == ["coarse-axis"]


@pytest.mark.parametrize("keys", [{"grid": "compact"}, {"cuts": [90]}])
def test_a_turntable_refuses_what_it_cannot_measure(keys):
    with pytest.raises(InputError, match="a turntable measures"):
        plan_of({"kind": "turntable"}, **keys)


@pytest.mark.parametrize(
    ("distance", "offset", "warnings"),
    [(6.1, 0, []), (5.9, 0, ["near-field"]), (6.1, 0.2, ["off-centre"])],
)
def test_a_short_range_gives_a_warning(distance, offset, warnings):
    # 2 × 0.3² m² over 3 cm is 6 m.
    antenna = {"radius": 0.15, "offset": offset}
    scan = parse_scan({"frequencies": [8e9, 1e10], "antenna": antenna, "plan": {"grid": "compact"}})
    assert codes(make_plan(scan, parse_bench({"range": {"distance": distance}}))) == warnings
