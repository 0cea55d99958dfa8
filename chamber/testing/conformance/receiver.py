"""What a scan relies on in a receiver. These tests switch its source on."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pytest

from chamber.arrays import Floats
from chamber.drivers import MeasuresReflection, Receiver, SweepSetup
from chamber.testing.conformance.instrument import check_closing, check_identity, opened

# SCPI instruments write 9.9e37 and 9.91e37 where they have no value.
_NOT_DATA = 1e30


class ReceiverConformance:
    """Needs a fixture called `receiver`, which must see a signal."""

    frequencies_hz: Sequence[float] | Floats = (1.0e9, 1.1e9, 1.35e9)
    """Unevenly spaced, and within the instrument's range."""

    @pytest.fixture
    def connected(self, receiver: Receiver) -> Iterator[Receiver]:
        with opened(receiver):
            yield receiver

    @pytest.fixture
    def change_signal(self) -> Callable[[], object]:
        """A function that changes what the receiver sees, by much more than its noise."""
        pytest.skip("the check for stale sweeps needs a fixture called change_signal")

    def test_closing_is_always_safe(self, receiver: Receiver) -> None:
        check_closing(receiver)

    def test_identity_is_steady(self, connected: Receiver) -> None:
        check_identity(connected)

    def test_sweeps_match_the_setup(self, connected: Receiver) -> None:
        setup = self._measure(connected, self.frequencies_hz)
        self._check_sweep(connected, setup)

    def test_frequencies_can_change_and_be_one(self, connected: Receiver) -> None:
        self._measure(connected, self.frequencies_hz)
        self._measure(connected, self.frequencies_hz[-1:])
        self._measure(connected, self.frequencies_hz)

    def test_a_sweep_is_the_callers_to_keep(self, connected: Receiver) -> None:
        self._measure(connected, self.frequencies_hz)
        first, second = connected.sweep(), connected.sweep()
        assert not np.shares_memory(first, second), "sweep() must not reuse its buffer"

    def test_sweeps_are_fresh(
        self, change_signal: Callable[[], object], connected: Receiver
    ) -> None:
        self._measure(connected, self.frequencies_hz)
        before = connected.sweep()
        change_signal()
        first, second = connected.sweep(), connected.sweep()
        assert (abs(first - second) <= abs(before - second).max() / 10).all(), (
            "sweep() gave values that were measured before it was called"
        )
        assert not np.array_equal(before, second), "sweep() did not see the signal change"

    def test_it_measures_again_after_stop(self, connected: Receiver) -> None:
        connected.stop()
        self._measure(connected, self.frequencies_hz)
        connected.stop()
        connected.stop()
        self._measure(connected, self.frequencies_hz)

    def test_reconnecting_gives_the_same_setup(self, connected: Receiver) -> None:
        before = self._measure(connected, self.frequencies_hz)
        connected.close()
        connected.open()
        after = self._measure(connected, self.frequencies_hz)
        assert np.array_equal(after.frequencies_hz, before.frequencies_hz), "frequencies changed"
        for name in ("ports", "phase", "unit", "settings"):
            assert getattr(after, name) == getattr(before, name), f"the setup's {name} changed"

    def test_reflection_where_offered(self, connected: Receiver) -> None:
        setup = self._measure(connected, self.frequencies_hz)
        if (
            isinstance(connected, MeasuresReflection)
            and (s11 := connected.reflection()) is not None
        ):
            assert s11.shape == setup.frequencies_hz.shape, "expected one S11 for each frequency"
            assert (abs(s11) < _NOT_DATA).all(), f"not data: {s11}"
        self._check_sweep(connected, setup)

    def _measure(self, receiver: Receiver, frequencies_hz: Sequence[float] | Floats) -> SweepSetup:
        asked = np.array(frequencies_hz, dtype=float)
        setup = receiver.configure(asked)
        assert setup.frequencies_hz.shape == asked.shape, "expected one frequency for each asked"
        assert np.allclose(setup.frequencies_hz, asked, rtol=1e-4), (
            f"asked for {asked} Hz and was given {setup.frequencies_hz}"
        )
        assert setup.ports in (1, 2), f"a receiver has one port or two, not {setup.ports}"
        assert 0 <= setup.sweep_time_s < math.inf, f"not a sweep time: {setup.sweep_time_s}"
        self._check_sweep(receiver, setup)
        return setup

    def _check_sweep(self, receiver: Receiver, setup: SweepSetup) -> None:
        values = receiver.sweep()
        shape = (len(setup.frequencies_hz), setup.ports)
        assert values.shape == shape, f"expected (frequency, port) = {shape}, not {values.shape}"
        assert np.iscomplexobj(values) == setup.phase, "fields are complex and powers are real"
        assert (abs(values) < _NOT_DATA).all(), f"not data: {values}"
        assert setup.phase or (values >= 0).all(), "powers are linear, not in dB"
        assert values.any(), "the sweep holds nothing but zeros"
