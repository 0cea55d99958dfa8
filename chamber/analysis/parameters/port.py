"""What the antenna looks like from its connector."""

import cmath

from chamber import closed_forms
from chamber.analysis.parameters.decibels import decibels
from chamber.analysis.parameters.figures import Port
from chamber.analysis.pattern import Pattern

_RESISTANCES = ("radiation_resistance_ohm", "loss_resistance_ohm")
_IMPEDANCE = ("resistance_ohm", "reactance_ohm", *_RESISTANCES)


def port_at(
    pattern: Pattern, frequency_index: int, efficiency: float | None
) -> tuple[Port, dict[str, str]]:
    """The figures, and the reasons for those that are absent."""
    if pattern.reflection is None or not cmath.isfinite(pattern.reflection[frequency_index]):
        return Port(), {"port": "S11 is not known"}
    reflection = pattern.reflection[frequency_index].item()
    port = Port(reflection=abs(reflection))
    absent: dict[str, str] = {}

    def leave_out(names: tuple[str, ...], reason: str) -> tuple[Port, dict[str, str]]:
        return port, absent | {f"port.{name}": reason for name in names}

    if abs(reflection) ** 2 > 0:
        port.return_loss_db = -decibels(abs(reflection) ** 2)
    else:
        absent["port.return_loss_db"] = "the match is perfect"
    if abs(reflection) >= 1:
        reason = "|S11| is 1 or more: check the analyser's calibration"
        return leave_out(("vswr", "mismatch_loss_db", *_IMPEDANCE), reason)
    port.vswr = closed_forms.vswr(reflection)
    port.mismatch_loss_db = closed_forms.mismatch_loss_db(reflection)

    if not isinstance(reflection, complex):
        return leave_out(_IMPEDANCE, "needs the phase of S11")
    impedance = closed_forms.impedance_ohm(reflection, pattern.reference_impedance_ohm)
    port.resistance_ohm, port.reactance_ohm = impedance.real, impedance.imag

    if efficiency is None:
        return leave_out(_RESISTANCES, "needs the radiation efficiency")
    # Rounding can put a lossless antenna just over 100%.
    if efficiency > 1.001:
        return leave_out(_RESISTANCES, "the radiation efficiency is above 100%")
    port.radiation_resistance_ohm = efficiency * impedance.real
    port.loss_resistance_ohm = (1 - efficiency) * impedance.real
    return port, absent
