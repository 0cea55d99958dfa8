import struct
import time

import numpy as np
import pytest

from chamber.drivers import BadReadingError, InstrumentError
from chamber_simulators.emulators.nanovna_v2 import NanoVnaV2
from tests.plugins.receivers.bench import EVEN_HZ, UNEVEN_HZ
from tests.plugins.support import wait_until


@pytest.fixture
def bench(make_bench):
    return make_bench("nanovna-v2")


def test_a_fifo_full_of_the_last_direction_is_not_read(bench):
    receiver = bench.configured()
    wait_until(lambda: len(bench.device._fifo) == 127)
    bench.weaken_signal()
    bench.assert_measures_truth(receiver)


def test_the_fifo_is_emptied_only_when_a_new_sweep_has_had_time_to_begin(bench):
    written_at, write = {}, bench.device._write

    def note(register, data):
        written_at.setdefault(register, time.monotonic())
        write(register, data)

    bench.device._write, bench.clock.longest_sleep_s = note, 1.0
    bench.configured()
    assert written_at[0x30] - written_at[0x20] >= 0.05


def test_more_points_than_the_fifo_or_the_register_holds(bench):
    bench.assert_measures_truth(bench.configured(1e9 + 1e6 * np.arange(1030)))


def test_a_fifo_that_overflows_in_mid_sweep_leaves_gaps_that_are_filled(bench):
    receiver = bench.configured(1e9 + 1e6 * np.arange(200))
    records, reads = receiver._records, []

    def read_late(count):
        reads.append(count)
        if len(reads) <= 2:
            wait_until(lambda: len(bench.device._fifo) == 127)
            dropped_from = bench.device._count
            wait_until(lambda: bench.device._count > dropped_from + 10)
        return records(count)

    receiver._records = read_late
    bench.assert_measures_truth(receiver)


def test_frequencies_follow_from_a_step_in_whole_hertz(bench):
    bench.assert_measures_truth(bench.configured(np.linspace(1e9, 2e9, 7)))
    assert bench.setup.frequencies_hz.tolist() == [1e9 + 166_666_667 * n for n in range(7)]


@pytest.mark.parametrize("frequencies_hz", [UNEVEN_HZ, [1e8, 1e9, 1.9e9], [1e9]])
def test_old_firmwares_wrong_first_point_is_not_used(frequencies_hz, bench):
    bench.server.device = NanoVnaV2(bench.range, firmware=(1, 1))
    bench.assert_measures_truth(bench.configured(frequencies_hz))
    np.testing.assert_array_equal(bench.setup.frequencies_hz, frequencies_hz)


def test_the_averaging_it_was_left_with_is_undone_and_its_screen_given_back(bench):
    receiver = bench.configured()
    assert (bench.device.register(0x40, 1), bench.device.usb_mode) == (1, True)
    receiver.close()
    wait_until(lambda: not bench.device.usb_mode)


def test_a_half_sent_command_is_got_past(bench):
    bench.device._input += b"\x23\x00\x01"
    bench.assert_measures_truth(bench.configured())


def test_the_range_follows_the_board_unless_it_is_given(bench):
    bench.device.registers[0xF2] = 2
    receiver = bench.connect()
    with pytest.raises(InstrumentError, match=r"3 GHz, and not 5\.8 GHz"):
        receiver.configure(np.array([5.8e9]))
    receiver.close()
    bench.assert_measures_truth(bench.configured([5.8e9], max_frequency="6.3 GHz"))


def test_the_boot_loader_is_recognised(bench):
    bench.device.registers[0xF3] = 0xFF
    with pytest.raises(InstrumentError, match="boot loader"):
        bench.connect()


@pytest.mark.parametrize(
    "record",
    [
        struct.pack("<6iH6x", 0, 0, 1, 1, 1, 1, 0),
        struct.pack("<6iH6x", 9, 9, 1, 1, 1, 1, 5),
        struct.pack("<6iH6x", 9, 9, 1, 1, 1, 1, 2),
    ],
    ids=["no forward wave", "index beyond the sweep", "one index for ever"],
)
def test_what_is_not_a_sweep_is_refused(record, bench):
    receiver = bench.configured(EVEN_HZ)
    bench.tamper(lambda reply: record * (len(reply) // 32))
    with pytest.raises(BadReadingError):
        receiver.sweep()
