import numpy as np
import pytest

from chamber.drivers import BadReadingError, InstrumentError, LinkError


@pytest.fixture
def bench(make_bench):
    return make_bench("librevna")


@pytest.mark.parametrize("identity", ["LibreVNA-GUI", "LibreVNA,LibreVNA-GUI,1234,1.5.1"])
def test_a_program_that_cannot_wait_for_its_sweep_is_refused(identity, bench):
    bench.device.on("*IDN?", lambda _: identity)
    with pytest.raises(InstrumentError, match=r"1\.6\.0 or later"):
        bench.connect()


def test_an_answer_does_not_prove_that_there_is_a_device(bench):
    bench.device.device, bench.device.attached = None, []
    with pytest.raises(LinkError, match="has no device"):
        bench.connect()
    bench.device.attached = ["2059"]
    assert bench.connect().identify() == "LibreVNA,LibreVNA-GUI,2059,1.6.5"


def test_a_device_unplugged_in_a_scan_does_not_give_its_last_trace(bench):
    receiver = bench.configured()
    receiver.sweep()
    bench.device.device = None
    with pytest.raises(LinkError, match="has no device"):
        receiver.sweep()


def test_the_users_traces_and_calibration_are_left_alone(bench):
    bench.device.frozen.add("S21")
    bench.assert_measures_truth(bench.configured(power_dbm=-3, if_bandwidth="20 kHz"))
    assert (bench.device.frozen, bench.device.calibration) == ({"S21"}, "SOLT_12")
    assert (bench.device.power_dbm, bench.device.bandwidth_hz) == (-3, 20e3)


def test_frequencies_have_more_digits_than_the_trace(bench):
    frequencies_hz = 2_400_000_001 + 333 * np.arange(4.0)
    bench.assert_measures_truth(bench.configured(frequencies_hz))
    np.testing.assert_array_equal(bench.setup.frequencies_hz, frequencies_hz)


def test_a_span_changed_on_the_screen_is_noticed(bench):
    receiver = bench.configured()
    bench.device.stop_hz = 3e9
    with pytest.raises(BadReadingError, match="other frequencies"):
        receiver.sweep()


@pytest.mark.parametrize("trace", ["EMPTY", "[1e9,nan,nan],[2e9,0.1,0.1]", "[1e9,0.1,0.1]"])
def test_what_is_not_data_is_refused(trace, bench):
    receiver = bench.configured([1e9, 2e9])
    bench.device.on("VNA:TRACe:DATA?", lambda _: trace)
    with pytest.raises(BadReadingError):
        receiver.sweep()


def test_being_displaced_by_another_client_is_a_dropped_link(bench):
    receiver = bench.configured()
    bench.connect()
    with pytest.raises(LinkError):
        receiver.sweep()


def test_the_sweep_that_configuring_began_is_not_taken_for_the_first(make_bench):
    bench = make_bench("librevna", sweep_time=0.3)
    receiver = bench.configured()
    bench.weaken_signal()
    bench.assert_measures_truth(receiver)
