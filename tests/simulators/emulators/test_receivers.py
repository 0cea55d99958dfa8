"""The receivers' emulators, against other people's clients and with their bad habits on show."""

import contextlib

import numpy as np
import pytest

from chamber.drivers import Arrangement, InstantClock, RealClock
from chamber_simulators.emulators.nanovna import NanoVna
from chamber_simulators.emulators.nanovna_v2 import NanoVnaV2
from chamber_simulators.emulators.scpi_vna.named_traces import Pna, Znb
from chamber_simulators.emulators.scpi_vna.numbered_traces import Ena
from chamber_simulators.emulators.serving import SocketServer
from chamber_simulators.settings import SimulatorSettings
from chamber_simulators.virtual_range import VirtualRange


@pytest.fixture
def still():
    """A range whose time passes only when it is told to."""
    return VirtualRange(SimulatorSettings(), InstantClock())


def say(device, *lines):
    return device.receive("".join(f"{line}\n" for line in lines).encode()).decode("latin-1")


def friis_s21(frequencies_hz):
    """On boresight: a directivity of 9 and a probe of 10 dBi, 3 m apart."""
    return np.sqrt(9 * 10) * 299_792_458 / frequencies_hz / (4 * np.pi * 3)


def test_scikit_rf_takes_a_sweep_from_the_pna():
    import skrf
    from skrf.vi.vna.keysight import PNA

    device = Pna(VirtualRange(SimulatorSettings(sweep_time=0.01), RealClock()))
    device.output, device.sweep_type = True, "LIN"
    with SocketServer(device) as server:
        client = PNA(server.visa)
        with contextlib.closing(client._resource):
            client.timeout = 60_000
            client.ch1.frequency = skrf.Frequency(2, 3, 11, unit="GHz")
            client.ch1.create_measurement("through", "S21")
            network = client.ch1.get_measurement("through")
    np.testing.assert_array_equal(network.f, np.linspace(2e9, 3e9, 11))
    np.testing.assert_allclose(abs(network.s[:, 0, 0]), friis_s21(network.f), rtol=1e-6)
    assert device.errors == []


def test_scikit_rf_takes_a_sweep_from_the_nanovna_v2():
    import skrf
    from skrf.vi.vna.nanovna import NanoVNAv2

    device = NanoVnaV2(VirtualRange(SimulatorSettings(sweep_time=0), RealClock()))
    device.warm, device.registers[0x22], device.registers[0x40] = True, 1, 1
    with SocketServer(device) as server:
        client = NanoVNAv2(f"ASRL{server.url}::INSTR")
        with contextlib.closing(client._resource):
            client.timeout = 60_000
            client.frequency = skrf.Frequency(2, 3, 11, unit="GHz")
            client.get_s11_s21()  # Its first record was begun under the earlier settings.
            _, network = client.get_s11_s21()
    np.testing.assert_allclose(abs(network.s[:, 0, 0]), friis_s21(network.f), rtol=1e-6)


def test_headers_are_short_or_whole_and_stay_in_their_branch(still):
    pna = Pna(still)
    say(pna, "sense:frequency:start 2 GHz;STOP 3e9;:SENS1:SWE:POIN 3")
    assert say(pna, "SENS:FREQ:STOP?;:SENS:SWE:POIN?") == "+3.00000000000E+09;3\n"
    assert say(pna, "SENS:FREQU:STOP?", "SENS:FREQ:STAR", "SENS:FREQ:STAR 1e9;POIN 5") == ""
    errors = say(pna, *["SYST:ERR?"] * 4).splitlines()
    assert [int(error.split(",")[0]) for error in errors] == [-113, -109, -113, 0]


def test_the_ena_waits_for_one_kind_of_trigger_only(still):
    ena = Ena(still)
    assert say(ena, "TRIG:SING", "SYST:ERR?").startswith("-211")
    assert say(ena, "TRIG:SOUR BUS", "TRIG:POIN OFF", "INIT1:CONT ON", "*TRG", "*OPC?") == "1\n"
    assert say(ena, "STAT:OPER:COND?", "ABOR", "TRIG:SING", "*OPC?", "*IDN?") == "16\n"
    still.clock.sleep(1)
    assert ena.poll().startswith(b"1\nAgilent")


def test_the_znb_has_its_own_traps(still):
    znb = Znb(still)
    assert say(znb, "SENS1:FREQ:START?") == ""
    assert say(znb, "FORM REAL", "FORM?", "FORM:BORD?") == "REAL,32\nSWAP\n"
    data = say(znb, "FORM ASC", "CALC1:DATA? SDATA")
    assert np.array(data.split(","), dtype=float) == pytest.approx(9.91e37)
    assert say(znb, "*RST", "SENS1:CORR:STAT?") == "0\n"


def test_asking_the_pna_for_data_gives_the_last_sweep(still):
    pna = Pna(still)
    say(pna, "OUTP ON", "TRIG:SOUR IMM", "CALC:PAR:EXT 'm',S21", "CALC:PAR:SEL 'm'")
    say(pna, "SENS:SWE:MODE SING")
    still.clock.sleep(1)
    first = say(pna, "CALC:DATA? SDATA")
    still.arrange(Arrangement(probe_deg=60))
    assert say(pna, "SENS:SWE:MODE SING", "CALC:DATA? SDATA") == first
    still.clock.sleep(1)
    assert say(pna, "CALC:DATA? SDATA") != first


def test_the_nanovnas_shell(still):
    shell = NanoVna(still, dislord=False)
    assert shell.receive(b"version\n") == b"version"
    assert shell.receive(b"\r") == b"\r\n0.8.0\r\nch> "
    assert shell.receive(b"x" * 60 + b"\r") == b"x" * 47 + b"\r\n" + b"x" * 47 + b"?\r\nch> "
    assert b"sweep points exceeds range 101" in shell.receive(b"scan 1000 2000 102\r")
    assert shell.receive(b"scan 1000000 1000000 1 3\r") == b"scan 1000000 1000000 1 3\r\n"
    still.clock.sleep(1)
    assert shell.poll() == b"1000000 0.000000000 0.000000000 \r\nch> "


def test_the_v2s_fifo_keeps_the_old_and_drops_the_new(still):
    v2 = NanoVnaV2(still)
    v2.receive(b"\x20\x40\x01\x21\x22\x01\x00\x21\x20\xff\xff")
    assert v2.points == 1024
    still.clock.sleep(0.2)
    records = v2.receive(b"\x18\x30\xff")
    assert np.frombuffer(records, "<u2")[12::16].tolist() == list(range(127))
