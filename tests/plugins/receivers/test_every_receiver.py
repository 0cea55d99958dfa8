import time

import numpy as np
import pytest
from pydantic import ValidationError

from chamber.drivers import InstrumentError, LinkError, Stopped
from chamber.testing import ReceiverConformance
from tests.plugins.receivers.bench import EVEN_HZ, EVERY_EMULATOR, UNEVEN_HZ

WITH_REFLECTION = [
    "pna",
    "ena",
    "znb",
    "copper-mountain",
    "librevna",
    "nanovna",
    "nanovna-original",
]
SOURCE_SWITCH = {
    **dict.fromkeys(["pna", "ena", "znb", "copper-mountain"], "output"),
    **dict.fromkeys(["fsv", "x-series", "power-meter"], "output"),
    "librevna": "running",
}
LONG_DWELL = {"spectrum-analyser": {"dwell": 100}}


@pytest.fixture(params=EVERY_EMULATOR)
def bench(request, make_bench):
    return make_bench(request.param)


class TestConformance(ReceiverConformance):
    @pytest.fixture
    def receiver(self, bench):
        return bench.build()

    @pytest.fixture
    def change_signal(self, bench):
        return bench.weaken_signal


def test_each_sweep_is_the_range_as_it_is_now(bench):
    receiver = bench.connect()
    for frequencies_hz in (UNEVEN_HZ, EVEN_HZ, UNEVEN_HZ[-1:]):
        bench.setup = receiver.configure(frequencies_hz)
        np.testing.assert_array_equal(bench.setup.frequencies_hz, frequencies_hz)
        bench.assert_measures_truth(receiver)
    bench.weaken_signal()
    bench.assert_measures_truth(receiver)


def test_a_frequency_out_of_range_is_refused_by_name(bench):
    with pytest.raises(InstrumentError, match="50 GHz") as caught:
        bench.configured([1e9, 50e9])
    assert not isinstance(caught.value, LinkError)


def test_measuring_needs_configure_after_stop(bench):
    receiver = bench.configured([1e9])
    receiver.stop()
    with pytest.raises(InstrumentError, match="before it was configured"):
        receiver.sweep()


@pytest.mark.parametrize("name", ["pna", "librevna", "nanovna", "nanovna-v2", "fsv"])
def test_averages_are_of_separate_sweeps(name, make_bench):
    bench = make_bench(name)
    receiver = bench.configured([1e9], averages=3)
    truth, transmission, calls = bench.truth(), bench.range.transmission, []
    bench.range.transmission = lambda hz: calls.append(hz) or transmission(hz)
    np.testing.assert_allclose(receiver.sweep(), truth, rtol=3e-5)
    assert len(calls) >= 3


@pytest.mark.parametrize("name", WITH_REFLECTION)
def test_reflection_is_the_antennas(name, make_bench):
    bench = make_bench(name, reflection=0.3, reflection_phase=90)
    receiver = bench.configured(UNEVEN_HZ)
    np.testing.assert_allclose(receiver.reflection(), np.full(6, 0.3j), atol=1e-6)
    receiver.close()
    assert bench.configured(reflection=None).reflection() is None


@pytest.mark.parametrize("name", WITH_REFLECTION)
def test_an_uncalibrated_reflection_is_refused(name, make_bench):
    bench = make_bench(name)
    bench.device.corrected, bench.device.calibration = False, "NONE"
    with pytest.raises(InstrumentError, match="calibration off"):
        bench.configured()


@pytest.mark.parametrize("ending", ["stop", "close"])
@pytest.mark.parametrize("name", SOURCE_SWITCH)
def test_the_source_goes_off_even_after_a_dropped_link(name, ending, make_bench):
    bench = make_bench(name, sweep_time=600 if name == "librevna" else 0)
    receiver = bench.configured([1e9])
    assert getattr(bench.source, SOURCE_SWITCH[name])
    for server in bench.rack.servers:
        server.drop()
    getattr(receiver, ending)()
    assert not getattr(bench.source, SOURCE_SWITCH[name])


def test_stop_ends_the_wait_for_a_long_sweep(bench):
    receiver = bench.configured([1e9], timeout=120, **LONG_DWELL.get(bench.table["driver"], {}))
    bench.range.settings = bench.range.settings.model_copy(update={"sweep_time": 100.0})
    bench.clock.stop_at = time.monotonic() + 0.05
    with pytest.raises(Stopped):
        receiver.sweep()
    receiver.stop()
    receiver.close()
    assert time.monotonic() - bench.clock.stop_at < 20


def test_stop_gets_into_a_long_configure(bench):
    receiver = bench.connect()
    bench.clock.stop_at = time.monotonic()
    with pytest.raises(Stopped):
        receiver.configure(np.geomspace(1e9, 2e9, 200))


@pytest.mark.parametrize("name", ["pna", "librevna", "nanovna", "nanovna-v2", "power-meter"])
def test_a_dropped_link_is_noticed_without_waiting_for_the_timeout(name, make_bench):
    bench = make_bench(name, terminals=False)
    receiver = bench.configured([1e9], timeout=3600)
    bench.server.drop()
    with pytest.raises(LinkError):
        receiver.sweep()


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("pna", {"parameters": ["S21';*RST;'"]}),
        ("pna", {"parameters": ["S21\n"]}),
        ("pna", {"parameters": ["S11"]}),
        ("pna", {"parameters": ["S21", "s21"]}),
        ("pna", {"reflection": "S21"}),
        ("pna", {"channel": "1;*RST"}),
        ("pna", {"power_dbm": float("nan")}),
        ("pna", {"power_dbm": True}),
        ("pna", {"power_dbm": 60}),
        ("librevna", {"reflection": "S11;*RST"}),
        ("nanovna", {"if_bandwidth": "1000\rclearconfig"}),
        ("fsv", {"span": "1 MHz;*RST"}),
    ],
)
def test_text_in_a_setting_never_reaches_the_instrument(name, settings, make_bench):
    with pytest.raises(ValidationError):
        make_bench(name).build(**settings)
