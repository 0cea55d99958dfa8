"""The suite passes on the sim drivers. Here each is given one mistake, which it must catch."""

import dataclasses
import inspect
import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from chamber.drivers import Arrangement, MotionStatus
from chamber.testing import PositionerConformance, ReceiverConformance
from tests.simulators.sim import build

# A mistake is given the sound driver and its clock, and returns the methods that it replaces.


def unknown_axis(sound, clock):
    return {"axes": ("azimuth", "tilt")}


def cannot_reopen(sound, clock):
    closes = []
    return {"close": lambda: closes.append(1), "identify": lambda: "" if closes else "Turntable"}


def identity_with_uptime(sound, clock):
    uptime = itertools.count()
    return {"identify": lambda: f"Turntable, up {next(uptime)} s"}


def leaves_out_an_axis(sound, clock):
    return {"status": lambda: MotionStatus({"azimuth": 0.0}, False)}


def relative_moves(sound, clock):
    def start_move(targets):
        here = sound.status().angles
        sound.start_move({axis: here[axis] + angle for axis, angle in targets.items()})

    return {"start_move": start_move}


def late_busy_flag(sound, clock):
    def status():
        now = sound.status()
        return MotionStatus(now.angles, now.moving and now.angles["roll"] > 1)

    return {"status": status}


def never_at_rest(sound, clock):
    return {"status": lambda: MotionStatus(sound.status().angles, True)}


def zeroes_other_axes(sound, clock):
    return {"start_move": lambda targets: sound.start_move({"azimuth": 0, "roll": 0, **targets})}


def ignores_stop(sound, clock):
    return {"stop": lambda: None}


def blocking_moves(sound, clock):
    return {"start_move": lambda targets: (sound.start_move(targets), clock.sleep(60))}


def parks_on_stop(sound, clock):
    return {"stop": lambda: sound.start_move({"roll": 90})}


def forgets_its_position(sound, clock):
    return {"open": lambda: (sound.open(), sound.range.axes["roll"].set_angle(0))}


def swapped_limits(sound, clock):
    return {"limits": lambda: {"roll": (360, 0)}}


def homing_does_nothing(sound, clock):
    return {"start_homing": lambda: None}


def transposed(sound, clock):
    return {"sweep": lambda: sound.sweep().T}


def magnitudes_as_fields(sound, clock):
    return {"sweep": lambda: abs(sound.sweep())}


def decibels(sound, clock):
    return {
        "configure": lambda asked: dataclasses.replace(sound.configure(asked), phase=False),
        "sweep": lambda: 20 * np.log10(abs(sound.sweep()) + 1e-9),
    }


def passes_on_overload(sound, clock):
    return {"sweep": lambda: sound.sweep() + 9.91e37}


def evens_out_frequencies(sound, clock):
    return {"configure": lambda f: sound.configure(np.linspace(f[0], f[-1], len(f)))}


def needs_two_points(sound, clock):
    return {"configure": lambda asked: sound.configure(np.resize(asked, max(len(asked), 2)))}


def reuses_its_buffer(sound, clock):
    buffer = np.zeros((3, 2), dtype=complex)
    return {"sweep": lambda: np.positive(sound.sweep(), out=buffer)}


def one_sweep_behind(sound, clock):
    traces = []
    return {"sweep": lambda: (traces.append(sound.sweep()), traces[-2:][0].copy())[1]}


def source_stays_off(sound, clock):
    stops = []
    return {"stop": lambda: stops.append(1), "sweep": lambda: sound.sweep() * (not stops)}


def power_differs_each_time(sound, clock):
    power = itertools.count()
    return {
        "configure": lambda asked: dataclasses.replace(
            sound.configure(asked), settings={"power_dbm": next(power)}
        )
    }


def reflection_for_each_port(sound, clock):
    return {"reflection": sound.sweep}


POSITIONERS = [
    (unknown_axis, "test_axes_are_known_before_opening", "unknown axis"),
    (cannot_reopen, "test_closing_is_always_safe", "does not answer"),
    (identity_with_uptime, "test_identity_is_steady", "the same identity"),
    (leaves_out_an_axis, "test_status_gives_every_axis_at_rest", "every axis"),
    (relative_moves, "test_moves_are_absolute_and_busy_to_the_end", "at 50°, not 40°"),
    (late_busy_flag, "test_moves_are_absolute_and_busy_to_the_end", "at 0°, not 10°"),
    (never_at_rest, "test_moves_are_absolute_and_busy_to_the_end", "still moving"),
    (zeroes_other_axes, "test_other_axes_stay_put", "after moving only roll"),
    (ignores_stop, "test_stop_halts_a_move_and_the_next_one_works", "ran on"),
    (blocking_moves, "test_stop_halts_a_move_and_the_next_one_works", "ran on"),
    (parks_on_stop, "test_stop_at_rest_is_harmless", "at 90°, not 0°"),
    (forgets_its_position, "test_reconnecting_keeps_the_position", "at 0°, not 10°"),
    (swapped_limits, "test_limits_and_homing_where_offered", "wrong way round"),
    (homing_does_nothing, "test_limits_and_homing_where_offered", "after homing again"),
]
RECEIVERS = [
    (cannot_reopen, "test_closing_is_always_safe", "does not answer"),
    (identity_with_uptime, "test_identity_is_steady", "the same identity"),
    (transposed, "test_sweeps_match_the_setup", r"not \(2, 3\)"),
    (magnitudes_as_fields, "test_sweeps_match_the_setup", "fields are complex"),
    (decibels, "test_sweeps_match_the_setup", "not in dB"),
    (passes_on_overload, "test_sweeps_match_the_setup", "not data"),
    (evens_out_frequencies, "test_sweeps_match_the_setup", "asked for"),
    (needs_two_points, "test_frequencies_can_change_and_be_one", "one frequency for each"),
    (reuses_its_buffer, "test_a_sweep_is_the_callers_to_keep", "reuse its buffer"),
    (one_sweep_behind, "test_sweeps_are_fresh", "measured before it was called"),
    (source_stays_off, "test_it_measures_again_after_stop", "nothing but zeros"),
    (power_differs_each_time, "test_reconnecting_gives_the_same_setup", "settings changed"),
    (reflection_for_each_port, "test_reflection_where_offered", "one S11 for each"),
]
SUITES = {
    "positioner": (PositionerConformance, POSITIONERS),
    "receiver": (ReceiverConformance, RECEIVERS),
}


def run(kind, test, mistake):
    sim = build()
    sound = getattr(sim, kind)
    members = {name: getattr(sound, name) for name in dir(sound) if not name.startswith("_")}
    driver = SimpleNamespace(**members | mistake(sound, sim.clock))
    fixtures = {
        kind: driver,
        "connected": driver,
        "clock": sim.clock,
        "change_signal": lambda: driver.range.arrange(Arrangement(probe_deg=60)),
    }
    method = getattr(SUITES[kind][0](), test)
    wanted = inspect.signature(method).parameters
    if "connected" in wanted:
        driver.open()
    method(*(fixtures[name] for name in wanted))


@pytest.mark.parametrize(
    ("kind", "mistake", "test", "message"),
    [
        pytest.param(kind, *case, id=f"{kind}-{case[0].__name__}")
        for kind, (_, cases) in SUITES.items()
        for case in cases
    ],
)
def test_a_mistake_is_caught(kind, mistake, test, message):
    run(kind, test, mistake=lambda sound, clock: {})
    with pytest.raises(AssertionError, match=message):
        run(kind, test, mistake)


@pytest.mark.parametrize("kind", SUITES)
def test_every_check_is_shown_to_catch_something(kind):
    suite, cases = SUITES[kind]
    assert {test for _, test, _ in cases} == {n for n in dir(suite) if n.startswith("test_")}
