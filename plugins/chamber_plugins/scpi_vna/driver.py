"""One driver for every dialect. It never resets the analyser, which would lose its calibration."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from chamber.arrays import Complexes, Floats, Values
from chamber.drivers import Context, InstrumentError, LinkError, SweepSetup
from chamber.units import format_frequency
from chamber_plugins.receiving.readings import (
    checked_ratios,
    checked_reflection,
    configured,
    mean_of,
    uncalibrated_reflection,
)
from chamber_plugins.receiving.scpi import Scpi
from chamber_plugins.receiving.stretches import Stretch, check_tuned, even_stretches
from chamber_plugins.scpi_vna.dialects import DIALECTS, Dialect, recognise
from chamber_plugins.scpi_vna.settings import ScpiVnaSettings

# A corrected sweep drives each of up to four ports in turn, and retraces between them.
_SWEEP_TIME_MARGIN = 8


@dataclass(frozen=True)
class _Sweep:
    selectors: dict[str, str]
    points: int
    kept_points: int
    seconds: float


class ScpiVna:
    def __init__(self, settings: ScpiVnaSettings, context: Context) -> None:
        self._settings = settings
        self._scpi = Scpi(settings, context.clock)
        self._sense = f"SENS{settings.channel}"
        self._dialect: Dialect = DIALECTS[settings.dialect or "pna"]
        self._sweep: _Sweep | None = None
        self._source_on = False

    def open(self) -> None:
        self._sweep = None
        self._scpi.open()
        name = self._settings.dialect or recognise(self._scpi.identity)
        if name is None:
            self._scpi.link.close()
            raise InstrumentError(
                f'{self._scpi.name} calls itself "{self._scpi.identity}", which is no network '
                f"analyser that is known here. If it speaks like one, set `dialect` to one of: "
                f"{', '.join(DIALECTS)}."
            )
        self._dialect = DIALECTS[name]

    def close(self) -> None:
        if self._source_on:
            with suppress(InstrumentError):
                self.stop()
        self._scpi.link.close()

    def identify(self) -> str:
        return self._scpi.identity

    def configure(self, frequencies_hz: Floats) -> SweepSetup:
        scpi, settings = self._scpi, self._settings
        self._sweep = None
        # This comes first because a command to a missing channel says so, and a query is silent.
        scpi.set(f"{self._sense}:AVER:STAT", "OFF")
        for header, word in self._dialect.arm.items():
            scpi.set(self._command(header), word)
        for command in self._dialect.where_known:
            scpi.accepts(command)
        selectors = self._add_traces()
        was_corrected = self._is_corrected()
        sources = sorted({parameter[2] for parameter in settings.parameters})
        power_dbm = self._set_power(sources)
        bandwidth_hz = scpi.set_bandwidth(f"{self._sense}:BWID", settings.if_bandwidth)

        stretches = even_stretches(frequencies_hz)
        points = max(len(frequencies_hz), self._dialect.fewest_points)
        segmented = len(stretches) > 1 or points == 1
        if segmented:
            self._sweep_segments(stretches)
        else:
            self._sweep_evenly(Stretch(stretches[0].start_hz, stretches[0].stop_hz, points))
        self._choose_format()
        tuned_hz = self._numbers(self._dialect.frequencies, points)[: len(frequencies_hz)]
        check_tuned(scpi.name, frequencies_hz, tuned_hz)
        corrected = self._check_correction(was_corrected)

        query = self._dialect.segment_sweep_time if segmented else self._dialect.sweep_time
        seconds = max(scpi.number(self._command(query)) if query else 0, points / bandwidth_hz)
        self._source_on = True
        scpi.set("OUTP", "ON")
        self._sweep = _Sweep(selectors, points, len(frequencies_hz), seconds)
        return SweepSetup(
            frequencies_hz=tuned_hz,
            sweep_time_s=seconds * len(sources) * settings.averages,
            ports=len(settings.parameters),
            settings={
                "parameters": ", ".join(settings.parameters),
                "power_dbm": power_dbm,
                "if_bandwidth_hz": bandwidth_hz,
                "correction": "on" if corrected else "off",
            },
        )

    def sweep(self) -> Values:
        return mean_of(self._settings.averages, lambda: self._measure(self._settings.parameters))

    def reflection(self) -> Complexes | None:
        if not (parameter := self._settings.reflection):
            return None
        values = mean_of(self._settings.averages, lambda: self._measure((parameter,)))
        return checked_reflection(self._scpi.name, values[:, 0])

    def stop(self) -> None:
        self._sweep = None
        abort = [self._dialect.abort] if self._dialect.abort else []
        self._scpi.switch_off([*abort, "OUTP OFF"], "OUTP?", "OFF")
        self._source_on = False

    @property
    def _binary(self) -> bool:
        return self._dialect.binary_address in self._settings.address.lower()

    def _command(self, form: str) -> str:
        return form.format(ch=self._settings.channel)

    def _add_traces(self) -> dict[str, str]:
        settings = self._settings
        selectors = {
            parameter: self._dialect.add_trace(self._scpi, settings.channel, parameter)
            for parameter in filter(None, (settings.reflection, *settings.parameters))
        }
        for selector in selectors.values():
            self._scpi.send(selector)
        return selectors

    def _set_power(self, sources: list[str]) -> float:
        """The level of the first port that drives the range."""
        channel, asked_dbm = self._settings.channel, self._settings.power_dbm
        headers = [self._dialect.power.format(ch=channel, port=port) for port in sources]
        levels_dbm = [self._scpi.set_power(header, asked_dbm) for header in headers]
        return levels_dbm[0]

    def _is_corrected(self) -> bool:
        return bool(self._scpi.number(f"{self._sense}:CORR:STAT?"))

    def _check_correction(self, was_corrected: bool) -> bool:
        corrected = self._is_corrected()
        if was_corrected and not corrected:
            raise InstrumentError(
                f"{self._scpi.name} switched its calibration off for these settings. Recall the "
                "calibration and keep the scan within its range, or start again to measure "
                "without it."
            )
        if self._settings.reflection and not corrected:
            raise uncalibrated_reflection(self._scpi.name)
        return corrected

    def _sweep_evenly(self, stretch: Stretch) -> None:
        # The type comes first: in some others, start and stop do not exist.
        self._scpi.set(f"{self._sense}:SWE:TYPE", "LIN")
        self._scpi.send(f"{self._sense}:FREQ:STAR {stretch.start_hz:.15g}")
        self._scpi.send(f"{self._sense}:FREQ:STOP {stretch.stop_hz:.15g}")
        most = self._scpi.set_number(f"{self._sense}:SWE:POIN", stretch.points)
        if most != stretch.points:
            raise InstrumentError(
                f"{self._scpi.name} was asked for {stretch.points:,} points and took {most:,.0f}. "
                "Scan fewer frequencies."
            )

    def _sweep_segments(self, stretches: list[Stretch]) -> None:
        try:
            self._dialect.load_segments(self._scpi, self._settings.channel, stretches)
        except LinkError:
            raise
        except InstrumentError as error:
            raise InstrumentError(
                f"{error} These frequencies, from {format_frequency(stretches[0].start_hz)} to "
                f"{format_frequency(stretches[-1].stop_hz)}, take {len(stretches)} segments. Keep "
                "them within its range, and if it has fewer segments, space them evenly."
            ) from error
        self._scpi.set(f"{self._sense}:SWE:TYPE", "SEGM")

    def _choose_format(self) -> None:
        if self._binary:
            self._scpi.set(self._dialect.format, self._dialect.binary)
            self._scpi.set("FORM:BORD", "SWAP")
        else:
            self._scpi.set(self._dialect.format, "ASC")

    def _numbers(self, query: str, count: int) -> Floats:
        if not self._binary:
            return self._scpi.numbers(self._command(query), count)
        block = self._scpi.link.query_block(self._command(query), 8 * count)
        return np.frombuffer(block, dtype="<f8").astype(float)

    def _measure(self, parameters: tuple[str, ...]) -> Complexes:
        sweep = configured(self._sweep)
        trigger = self._command(self._dialect.trigger)
        self._scpi.complete(trigger, _SWEEP_TIME_MARGIN * sweep.seconds)
        traces = []
        for parameter in parameters:
            self._scpi.link.write(sweep.selectors[parameter])
            numbers = self._numbers(self._dialect.data, 2 * sweep.points)
            traces.append(checked_ratios(self._scpi.name, numbers[::2], numbers[1::2]))
        # A trace that could not be selected would have been answered for by another.
        self._scpi.check_events("reading its traces")
        return np.stack(traces, axis=1)[: sweep.kept_points]
