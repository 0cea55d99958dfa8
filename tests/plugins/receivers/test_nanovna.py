import re
import time

import numpy as np
import pytest

from chamber.drivers import BadReadingError, Context, InstrumentError, LinkError, Stopped
from tests.plugins.receivers.bench import EVEN_HZ
from tests.plugins.support import build, record, shorten_timeout, wait_until


@pytest.fixture(params=["nanovna", "nanovna-original"])
def bench(request, make_bench):
    return make_bench(request.param)


def test_identity_names_the_board_and_firmware(make_bench):
    assert make_bench("nanovna").connect().identify() == "NanoVNA-H 4, 1.2.52"


def test_more_points_than_it_takes_at_once_on_lines_that_fit(bench):
    heard = record(bench.device)
    frequencies_hz = np.linspace(1e9, 2.7e9, 250)
    bench.assert_measures_truth(bench.configured(frequencies_hz))
    assert abs(bench.setup.frequencies_hz - frequencies_hz).max() < 2
    assert max(map(len, heard.split(b"\r"))) <= 47


def test_a_weak_signal_keeps_its_digits_where_the_firmware_has_binary(make_bench):
    bench = make_bench("nanovna", cable_loss_db=100)
    bench.assert_measures_truth(bench.configured())


def test_a_prompt_inside_binary_data_is_data(make_bench):
    bench = make_bench("nanovna")
    value = float(np.frombuffer(b"ch> ", "<f4")[0])
    bench.device.measure = lambda hz, _: [np.full(len(hz), complex(value, 0.5))] * 2
    np.testing.assert_array_equal(bench.configured().sweep(), np.full((5, 1), value + 0.5j))


def test_bandwidth_is_set_in_hertz_and_not_as_a_divider(make_bench):
    bench = make_bench("nanovna")
    bench.configured(if_bandwidth="1 kHz")
    assert bench.device.bandwidth_hz == bench.setup.settings["if_bandwidth_hz"] == 1000
    with pytest.raises(InstrumentError, match="cannot be set"):
        make_bench("nanovna-original").configured(if_bandwidth="1 kHz")


def test_its_own_complaint_is_passed_on(bench):
    with pytest.raises(InstrumentError, match="frequency range is invalid"):
        bench.configured([2.6e9, 2.8e9])


def test_it_is_not_left_paused(bench):
    receiver = bench.configured()
    assert bench.device.paused
    receiver.close()
    wait_until(lambda: not bench.device.paused)


def test_an_abandoned_sweep_does_not_answer_the_next(bench):
    receiver = bench.configured()
    settings = bench.range.settings
    bench.range.settings = settings.model_copy(update={"sweep_time": 0.3})
    bench.device.paused = False
    bench.clock.stop_at = time.monotonic()
    with pytest.raises(Stopped):
        receiver.sweep()
    wait_until(lambda: bench.device.paused)
    bench.clock.stop_at, bench.range.settings = float("inf"), settings
    bench.weaken_signal()
    bench.assert_measures_truth(receiver)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda reply: re.sub(rb"-?0\.\d+", b"2147483647.147483647", reply, count=1),
        lambda reply: re.sub(rb"1250000000 .*\n", b"", reply),
        lambda reply: re.sub(rb"\d+ -?0\..*\n", b"", reply),
        lambda reply: re.sub(rb"1250000000 (?=-?0\.)", b"1260000000 ", reply),
    ],
    ids=["overflow", "row missing", "no rows", "other frequency"],
)
def test_what_is_not_data_is_refused(spoil, make_bench):
    bench = make_bench("nanovna-original")
    receiver = bench.configured(EVEN_HZ)
    bench.tamper(spoil)
    with pytest.raises(BadReadingError):
        receiver.sweep()


def test_a_reflection_near_ten_is_refused(bench):
    receiver = bench.configured()
    bench.device.measure = lambda hz, _: [np.full(len(hz), 9.7 + 0j)] * 2
    with pytest.raises(InstrumentError, match=r"reflection of 9\.7"):
        receiver.reflection()


def test_a_link_that_falls_silent_in_a_sweep(make_bench):
    bench = make_bench("nanovna")
    receiver = bench.configured()
    shorten_timeout(receiver._link)
    bench.tamper(lambda reply: reply[:-20] if reply.endswith(b"ch> ") else reply)
    with pytest.raises(LinkError, match="did not answer"):
        receiver.sweep()


@pytest.mark.parametrize(
    ("device", "driver"), [("nanovna", "nanovna-v2"), ("nanovna-v2", "nanovna")]
)
def test_the_wrong_family_is_told_the_right_driver(device, driver, make_bench):
    address = make_bench(device).table["address"]
    receiver = build(Context(), driver, address=address, timeout=0.5)
    with pytest.raises(InstrumentError, match=f'Use driver = "{device}"'):
        receiver.open()
    receiver.close()
