import numpy as np
import pytest

from chamber.drivers import BadReadingError, InstrumentError, LinkError
from chamber_simulators.emulators.scpi_grammar import ScpiError
from tests.plugins.support import shorten_timeout


@pytest.mark.parametrize("name", ["fsv", "x-series", "power-meter"])
def test_an_antenna_that_transmits_is_read_in_watts(name, make_bench):
    bench = make_bench(name, transmit_power_dbm=20)
    receiver = bench.configured([2.44e9])
    assert "generator" not in bench.table
    assert bench.setup.unit == "watt"
    np.testing.assert_allclose(receiver.sweep(), 0.1 * bench.truth(), rtol=3e-5)


def test_with_a_generator_the_level_divides_out(make_bench):
    bench = make_bench("fsv")
    receiver = bench.configured(generator=bench.table["generator"] | {"power_dbm": 13})
    assert bench.setup.unit == "ratio"
    assert bench.source.power_dbm == bench.setup.settings["power_dbm"] == 13
    bench.assert_measures_truth(receiver)


def test_a_level_beyond_the_generator_is_refused_with_its_output_off(make_bench):
    bench = make_bench("fsv")
    with pytest.raises(InstrumentError, match="asked for 25 dBm and took 20 dBm"):
        bench.configured(generator=bench.table["generator"] | {"power_dbm": 25})
    assert not bench.source.output


def test_the_generator_settles_before_each_reading(make_bench):
    bench = make_bench("x-series", sweep_time=1)
    bench.assert_measures_truth(bench.configured([1e9, 2e9]))


def test_a_generator_that_trips_is_noticed(make_bench):
    bench = make_bench("fsv")
    receiver = bench.configured([1e9])
    bench.source.output = False
    with pytest.raises(InstrumentError, match="has gone off"):
        receiver.sweep()


def hang_up(_):
    raise ConnectionError


def test_a_generator_left_sweeping_is_made_steady(make_bench):
    bench = make_bench("fsv")
    bench.source.frequency_mode = bench.source.power_mode = "LIST"
    bench.assert_measures_truth(bench.configured([1e9]))


def test_a_generator_that_comes_back_goes_off_although_the_analyser_does_not(make_bench):
    bench = make_bench("fsv")
    receiver = bench.configured([1e9])
    bench.device.receive = bench.source.receive = hang_up
    receiver.close()
    assert bench.source.output
    del bench.source.receive
    with pytest.raises(LinkError):
        receiver.open()
    receiver.close()
    assert not bench.source.output


def test_the_generator_goes_off_when_the_analyser_is_dead(make_bench):
    bench = make_bench("fsv")
    receiver = bench.configured([1e9])
    bench.device.receive = hang_up
    with pytest.raises(LinkError):
        receiver.sweep()
    receiver.close()
    assert not bench.source.output


def test_a_span_finds_a_tone_that_zero_span_would_miss(make_bench):
    bench = make_bench("fsv")
    bench.device.tuning_error_hz = 300e3
    assert bench.configured([1e9]).sweep() < 1e-6 * bench.truth()
    bench.assert_measures_truth(bench.configured([1e9], span="1 MHz"))


def test_a_trace_is_averaged_as_power(make_bench):
    bench = make_bench("x-series")
    bench.device.points = 2
    receiver = bench.configured([1e9])
    bench.device.on("TRACe?", lambda _: "-1.00000E+01,-2.00000E+01")
    assert receiver.sweep()[0, 0] == pytest.approx((0.1 + 0.01) / 2)
    assert (bench.device.detector, bench.device.average_type) == ("AVER", "RMS")


@pytest.mark.parametrize("mark", ["9.91E37", "9.9E37", "-9.9E37", "-999.0", "nan", "ERROR"])
def test_marks_for_no_reading_are_refused(mark, make_bench):
    for name, query, count in (("fsv", "TRACe?", 101), ("power-meter", "FETCh?", 1)):
        bench = make_bench(name)
        receiver = bench.configured([1e9])
        bench.device.on(query, lambda _, n=count: ",".join(["-50"] * (n - 1) + [mark]))
        with pytest.raises(BadReadingError):
            receiver.sweep()


def test_an_unknown_make_needs_its_dialect(make_bench):
    bench = make_bench("fsv")
    bench.device.identity = "Acme,SA1,1,1"
    with pytest.raises(InstrumentError, match="set `dialect`"):
        bench.configured([1e9])
    bench.assert_measures_truth(bench.configured([1e9], dialect="rohde-schwarz"))


@pytest.mark.parametrize("name", ["fsv", "power-meter"])
def test_an_ignored_start_does_not_give_the_last_reading(name, make_bench):
    bench = make_bench(name)
    receiver = bench.configured([1e9])
    receiver.sweep()
    bench.device.continuous = True
    with pytest.raises(BadReadingError, match="-213"):
        receiver.sweep()


def test_a_meter_alone_cannot_measure_two_frequencies(make_bench):
    with pytest.raises(InstrumentError, match="cannot tell one frequency from another"):
        make_bench("power-meter", transmit_power_dbm=0).configured([1e9, 2e9])


def test_an_overloaded_sensor_is_not_believed(make_bench):
    bench = make_bench("power-meter")
    bench.device.overload_w = 1e-12
    with pytest.raises(BadReadingError, match="-231"):
        bench.configured([1e9]).sweep()


def test_a_reading_below_the_meters_zero_is_no_power(make_bench):
    bench = make_bench("power-meter")
    bench.device.zero_error_w = -1e-3
    assert bench.configured([1e9]).sweep().tolist() == [[0.0]]


def test_a_sensor_that_says_1_for_off(make_bench):
    bench = make_bench("power-meter")
    bench.device.on("INITiate:CONTinuous?", lambda _: str(1 + bench.device.continuous))
    bench.assert_measures_truth(bench.configured([1e9]))


def test_a_fetch_that_fails_in_silence(make_bench):
    def fail(_):
        raise ScpiError(-230)

    bench = make_bench("power-meter")
    receiver = bench.configured([1e9])
    shorten_timeout(receiver.scpi.link)
    bench.device.on("FETCh?", fail)
    with pytest.raises(LinkError, match=r"did not answer FETC\?"):
        receiver.sweep()
