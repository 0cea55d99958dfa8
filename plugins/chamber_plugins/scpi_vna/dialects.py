"""Where the makes of network analyser differ. In a command, {ch} is the channel's number."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from chamber_plugins.receiving.scpi import Scpi
from chamber_plugins.receiving.stretches import Stretch

DialectName = Literal["pna", "ena", "znb", "copper-mountain"]


@dataclass(frozen=True)
class Dialect:
    recognised_by: str
    """A pattern for its answer to *IDN?."""
    arm: Mapping[str, str]
    """The settings under which it sweeps once for each trigger, and never otherwise."""
    trigger: str
    abort: str | None
    add_trace: Callable[[Scpi, int, str], str]
    """Makes sure of a trace for an S-parameter, and returns the command that selects it."""
    load_segments: Callable[[Scpi, int, list[Stretch]], None]
    data: str
    frequencies: str
    format: str
    binary: str
    """The format's word for 64-bit numbers."""
    binary_address: str = ""
    """A pattern for the addresses over which it can send them."""
    sweep_time: str | None = "SENS{ch}:SWE:TIME?"
    segment_sweep_time: str | None = "SENS{ch}:SWE:TIME?"
    fewest_points: int = 1
    power: str = "SOUR{ch}:POW"
    """It holds {port} where each port may have a level of its own."""
    where_known: tuple[str, ...] = ()
    """Commands that only some models know, and that the others do not need."""


def _named_trace(catalogue: str, define: str) -> Callable[[Scpi, int, str], str]:
    def add_trace(scpi: Scpi, channel: int, parameter: str) -> str:
        name = f"Chamber{channel}_{parameter}"
        listed = scpi.text(f"CALC{channel}:PAR:{catalogue}").strip("'\"").upper().split(",")
        traces = dict(zip(listed[::2], listed[1::2], strict=False))
        if traces.get(name.upper()) != parameter:
            if name.upper() in traces:
                scpi.send(f"CALC{channel}:PAR:DEL '{name}'")
            scpi.send(f"CALC{channel}:PAR:{define} '{name}','{parameter}'")
        return f"CALC{channel}:PAR:SEL '{name}'"

    return add_trace


def _numbered_trace(scpi: Scpi, channel: int, parameter: str) -> str:
    """The user's traces keep their numbers and their meaning."""
    count = int(scpi.number(f"CALC{channel}:PAR:COUN?"))
    for number in range(1, count + 1):
        if scpi.text(f"CALC{channel}:PAR{number}:DEF?") == parameter:
            return f"CALC{channel}:PAR{number}:SEL"
    scpi.set(f"CALC{channel}:PAR:COUN", str(count + 1))
    scpi.set(f"CALC{channel}:PAR{count + 1}:DEF", parameter)
    return f"CALC{channel}:PAR{count + 1}:SEL"


def _segments_one_by_one(scpi: Scpi, channel: int, stretches: list[Stretch]) -> None:
    scpi.send(f"SENS{channel}:SEGM:DEL:ALL")
    for number, stretch in enumerate(stretches, start=1):
        segment = f"SENS{channel}:SEGM{number}"
        scpi.send(f"{segment}:ADD")
        scpi.send(f"{segment}:SWE:POIN {stretch.points}")
        scpi.send(f"{segment}:FREQ:STAR {stretch.start_hz:.15g}")
        scpi.send(f"{segment}:FREQ:STOP {stretch.stop_hz:.15g}")
        scpi.send(f"{segment}:STAT ON")
    # Or each segment would have a power and a bandwidth of its own.
    scpi.set(f"SENS{channel}:SEGM:POW:CONT", "OFF")
    scpi.set(f"SENS{channel}:SEGM:BWID:CONT", "OFF")


def _segments_as_a_table(scpi: Scpi, channel: int, stretches: list[Stretch]) -> None:
    rows = ",".join(f"{s.start_hz:.15g},{s.stop_hz:.15g},{s.points}" for s in stretches)
    scpi.send(f"SENS{channel}:SEGM:DATA 5,0,0,0,0,0,{len(stretches)},{rows}")


_ENA = Dialect(
    recognised_by=r"(Agilent|Keysight)[^,]*, *E50[67]\d",
    arm={"TRIG:SOUR": "BUS", "INIT{ch}:CONT": "ON"},
    trigger="TRIG:SING",
    abort="ABOR",
    add_trace=_numbered_trace,
    load_segments=_segments_as_a_table,
    data="CALC{ch}:SEL:DATA:SDAT?",
    frequencies="SENS{ch}:FREQ:DATA?",
    format="FORM:DATA",
    binary="REAL",
    fewest_points=2,
    # Or a trigger may sweep another channel, or one point, and leave the rest of our trace old.
    where_known=("TRIG:SCOP ALL", "TRIG:POIN OFF"),
)

DIALECTS: dict[DialectName, Dialect] = {
    "pna": Dialect(
        # The E5080 is sold as an ENA, and speaks as a PNA.
        recognised_by=r"(Agilent|Keysight)[^,]*, *(N52|E83[56]|E880|N338|E5080|[MP]9[38]|P50)",
        arm={"TRIG:SOUR": "IMM", "SENS{ch}:SWE:MODE": "HOLD"},
        trigger="SENS{ch}:SWE:MODE SING",
        abort="ABOR",
        add_trace=_named_trace("CAT:EXT?", "EXT"),
        load_segments=_segments_one_by_one,
        data="CALC{ch}:DATA? SDATA",
        frequencies="SENS{ch}:X?",
        power="SOUR{ch}:POW{port}",
        format="FORM",
        binary="REAL,64",
    ),
    "ena": _ENA,
    "znb": Dialect(
        recognised_by=r"Rohde[^,]*, *Z[NV]",
        arm={"INIT{ch}:CONT": "OFF", "TRIG{ch}:SOUR": "IMM", "SENS{ch}:SWE:COUN": "1"},
        trigger="INIT{ch}:IMM",
        abort=None,
        add_trace=_named_trace("CAT?", "SDEF"),
        load_segments=_segments_one_by_one,
        data="CALC{ch}:DATA? SDATA",
        frequencies="CALC{ch}:DATA:STIM?",
        format="FORM",
        binary="REAL,64",
        segment_sweep_time="SENS{ch}:SEGM:SWE:TIME:SUM?",
    ),
    "copper-mountain": replace(
        _ENA,
        recognised_by="CMT|Copper Mountain|Planar",
        binary_address="::hislip",
        sweep_time=None,
        segment_sweep_time=None,
    ),
}


def recognise(identity: str) -> DialectName | None:
    matches = (n for n, d in DIALECTS.items() if re.match(d.recognised_by, identity, re.IGNORECASE))
    return next(matches, None)
