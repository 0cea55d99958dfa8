import numpy as np
import pytest

from chamber.drivers import BadReadingError, InstrumentError, LinkError
from chamber_plugins.scpi_vna.dialects import recognise
from tests.plugins.receivers.bench import EVEN_HZ, UNEVEN_HZ
from tests.plugins.support import record


@pytest.fixture(params=["pna", "ena", "znb", "copper-mountain"])
def bench(request, make_bench):
    return make_bench(request.param)


@pytest.mark.parametrize(
    ("identity", "dialect"),
    [
        ("Agilent Technologies,E8362C,MY1,A.09", "pna"),
        ("Keysight Technologies,E5080B,MY1,A.14", "pna"),
        ("Agilent Technologies,E5062A,MY1,A.03", "ena"),
        ("Rohde&Schwarz,ZVA24-4Port,1,3.6", "znb"),
        ("CMT, M5065, 23047001, 25.3.1/2", "copper-mountain"),
        ("Keysight Technologies,N9020B,MY1,A.25", None),
        ("Rohde&Schwarz,FSV-30,1,3.4", None),
    ],
)
def test_dialects_are_recognised(identity, dialect):
    assert recognise(identity) == dialect


def test_a_stranger_is_left_alone_until_its_dialect_is_given(make_bench):
    bench = make_bench("ena")
    bench.device.identity = "Acme,\x1b[31mVNA,1,1"
    heard = record(bench.device)
    with pytest.raises(InstrumentError, match=r"Acme,\?\[31mVNA.*set `dialect`"):
        bench.connect()
    assert heard == b"*IDN?\n"
    bench.assert_measures_truth(bench.configured(dialect="ena"))


def test_the_users_calibration_traces_and_levels_are_kept(bench):
    traces = bench.device.traces.copy()
    bench.configured(UNEVEN_HZ).close()
    after_one_scan = bench.device.traces.copy()
    bench.configured()
    assert bench.device.corrected
    assert list(after_one_scan)[: len(traces)] == list(traces)
    assert bench.device.traces == after_one_scan
    assert bench.setup.settings == {
        "parameters": "S21, S31",
        "power_dbm": -5,
        "if_bandwidth_hz": 1e5,
        "correction": "on",
    }


def test_losing_the_calibration_is_never_silent(make_bench):
    bench = make_bench("pna")
    bench.device.calibrated_hz = (1e9, 2e9)
    with pytest.raises(InstrumentError, match="switched its calibration off"):
        bench.configured([1e9, 3e9], reflection=None)
    bench.configured([1e9, 3e9], reflection=None)
    assert bench.setup.settings["correction"] == "off"


def test_settings_are_read_back(bench):
    bench.configured(power_dbm=3, if_bandwidth="900 Hz")
    assert bench.device.power_dbm == bench.setup.settings["power_dbm"] == 3
    assert bench.device.bandwidth_hz == bench.setup.settings["if_bandwidth_hz"] == 1000


@pytest.mark.parametrize(
    ("frequencies_hz", "settings", "complaint"),
    [
        (EVEN_HZ, {"power_dbm": 17}, "asked for 17 dBm and took 10 dBm"),
        (EVEN_HZ, {"if_bandwidth": "15 MHz"}, "took 700000 Hz"),
        (np.linspace(1e9, 2e9, 30001), {}, "30,001 points and took 20,001"),
        (EVEN_HZ, {"parameters": ["S51"]}, "refused .*S51.*-224"),
        (EVEN_HZ, {"channel": 2}, "refused SENS2.*-114"),
    ],
)
def test_what_is_clamped_or_refused_is_an_error(frequencies_hz, settings, complaint, make_bench):
    bench = make_bench("pna")
    with pytest.raises(InstrumentError, match=complaint) as caught:
        bench.configured(frequencies_hz, **settings)
    assert not isinstance(caught.value, LinkError)
    assert not bench.device.output


def test_another_channel_and_a_receiving_antenna(bench):
    bench.device.channel = 3
    bench.assert_measures_truth(bench.configured(UNEVEN_HZ, channel=3, parameters=["s12", "S13"]))


def test_the_power_is_that_of_the_ports_that_drive_the_range(make_bench):
    bench = make_bench("pna")
    bench.configured(parameters=["S12"])
    assert bench.setup.settings["power_dbm"] == -20
    bench.configured(parameters=["S12", "S13"], power_dbm=3)
    assert bench.device.other_ports_dbm == {2: 3, 3: 3, 4: -20}


@pytest.mark.parametrize("name", ["ena", "copper-mountain"])
@pytest.mark.parametrize("left", [{"active_channel": 2}, {"point_trigger": True}])
def test_a_trigger_sweeps_the_whole_of_our_channel(name, left, make_bench):
    bench = make_bench(name)
    vars(bench.device).update({"point_trigger": False} | left)
    bench.assert_measures_truth(bench.configured())


def test_frequencies_are_the_analysers_own_to_the_hertz(bench):
    bench.configured([10e9 + 1.25, 20e9 + 333.75])
    assert bench.setup.frequencies_hz.tolist() == [10e9 + 1, 20e9 + 334]


def test_transfer_is_binary_where_a_socket_allows_and_may_hold_line_ends(bench):
    replies = []
    bench.tamper(lambda reply: replies.append(reply) or reply)
    bench.assert_measures_truth(bench.configured(np.linspace(1e9, 2e9, 401)))
    blocks = [reply for reply in replies if reply.startswith(b"#")]
    if "CMT" in bench.device.identity:
        assert not blocks
    else:
        assert len(blocks) == 3
        assert any(b"\n" in block[:-1] for block in blocks)


def test_a_sweep_may_outlast_the_timeout(bench):
    receiver = bench.configured(if_bandwidth=50, timeout=30)
    assert bench.setup.sweep_time_s == pytest.approx(0.1)
    receiver._scpi._timeout_s = 0.01
    bench.assert_measures_truth(receiver)


def test_an_ignored_trigger_does_not_give_the_last_trace(make_bench):
    bench = make_bench("ena")
    receiver = bench.configured()
    receiver.sweep()
    bench.device.trigger_source = "INT"
    with pytest.raises(BadReadingError, match="-211"):
        receiver.sweep()


def test_a_deleted_trace_is_not_answered_for_by_another(make_bench):
    bench = make_bench("pna")
    receiver = bench.configured()
    del bench.device.traces["Chamber1_S21"]
    with pytest.raises(BadReadingError, match="reading its traces"):
        receiver.sweep()


def test_a_sweep_that_never_ends_times_out_and_leaves_no_reply_behind(make_bench):
    bench = make_bench("znb")
    receiver = bench.configured()
    receiver._scpi._timeout_s = 0.05
    bench.device.trigger_source = "EXT"
    with pytest.raises(LinkError, match="had not finished INIT1:IMM"):
        receiver.sweep()
    receiver.close()
    receiver.open()
    assert receiver.identify().startswith("Rohde-Schwarz")


@pytest.mark.parametrize("rubbish", [9.91e37, -9.9e37, np.nan, 3.1e-200, 4e120])
def test_what_is_not_data_is_refused(rubbish, make_bench):
    for bench in map(make_bench, ["znb", "copper-mountain"]):
        receiver = bench.configured()
        numbers = bench.device.numbers
        bench.device.numbers = lambda values, send=numbers: send(np.append(values[1:], rubbish))
        with pytest.raises(BadReadingError, match="not a reading"):
            receiver.sweep()


@pytest.mark.parametrize(
    "change", [{"bits": 32}, {"bits": 0}, {"points": 4}, {"byte_order": "NORM"}]
)
def test_a_format_changed_at_the_panel_is_noticed(change, make_bench):
    bench = make_bench("pna")
    receiver = bench.configured()
    vars(bench.device).update(change, memory={})
    with pytest.raises(BadReadingError):
        receiver.sweep()


@pytest.mark.parametrize("name", ["pna", "znb"])
def test_segments_have_the_channels_power_and_bandwidth(name, make_bench):
    bench = make_bench(name)
    bench.configured(UNEVEN_HZ)
    assert [segment.points for segment in bench.device.segments] == [3, 2, 1]
    assert (bench.device.segment_power, bench.device.segment_bandwidth) == (False, False)


def test_too_many_segments_is_explained(make_bench):
    with pytest.raises(InstrumentError, match=r"take 250 segments.*space them evenly"):
        make_bench("ena").configured(np.geomspace(1e9, 2e9, 500))
