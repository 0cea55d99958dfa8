"""How a run was measured. Instruments' addresses are left out, since a report is passed on."""

from collections.abc import Iterator, Mapping
from typing import Any

from chamber.analysis.calibration import Calibration
from chamber.analysis.results import Result
from chamber.store.records import RunDetails
from chamber.units import format_duration
from chamber.views.snapshot import frequency_name
from chamber.views.words import local_time, sentence

Facts = Iterator[tuple[str, str]]

_METHODS = {
    "transfer": "transfer from a gain standard",
    "two-antenna": "two-antenna method",
    "three-antenna": "three-antenna method",
    "friis": "Friis equation",
}


def method_facts(
    result: Result, details: RunDetails | None, calibration: Calibration | None
) -> list[tuple[str, str]]:
    facts = list(_data(result))
    if details is None:
        facts.insert(0, ("Source", "A file, which does not say how it was made"))
    elif details.imported is not None:
        facts.insert(0, ("Source", f"Imported from {details.imported['source']}"))
        facts.append(("Imported", local_time(details.created_at)))
    else:
        facts += [*_grid(details), *_bench(details), _calibration(result, calibration)]
        facts += _times(details)
    return [(name, value) for name, value in facts if value]


def band_of(result: Result) -> str:
    known = [at.frequency_hz for at in result.results if at.frequency_hz]
    if len(known) < 2:
        return frequency_name(known[0], 0) if known else ""
    low, high = frequency_name(known[0], 0), frequency_name(known[-1], 0)
    return f"{low} to {high}, {len(known):,} frequencies"


def _data(result: Result) -> Facts:
    yield "Frequencies", band_of(result) or ("Not stated" if result.results else "")
    of_planned = f" of {result.planned or 0:,}" * (result.status != "complete")
    yield "Samples", f"{result.samples:,}{of_planned}"
    if result.extent == "cuts":
        yield "Coverage", "Cuts only"
    elif result.extent == "sphere" and result.coverage > 0.9995:
        yield "Coverage", "The whole sphere"
    elif result.results:
        yield "Coverage", f"{sentence(result.extent)}, {result.coverage:.0%} measured"
    if result.rule not in (None, "auto"):
        yield "Integration", f"{result.rule} rule"


def _grid(details: RunDetails) -> Facts:
    if plan := details.plan:
        verdict = "Met" if plan["meets_criterion"] else "Not met"
        yield "Grid", f"{sentence(plan['grid'])}, {plan['planned']:,} directions"
        yield "Sampling criterion", f"{verdict}, for modes up to N = {plan['mode_limit']}"
    if scan := details.scan:
        yield "Antenna's radius", _length(scan["antenna"]["radius"])


def _bench(details: RunDetails) -> Facts:
    for role, identity in (details.instruments or {}).items():
        yield sentence(role), identity
    sweep: Mapping[str, Any] = details.sweep or {}
    if sweep:
        yield "Readings", "Amplitude and phase" if sweep["phase"] else "Power only"
        settings = (
            f"{key} = {value if isinstance(value, str) else format(value, '.9g')}"
            for key, value in sweep["settings"].items()
        )
        yield "Receiver settings", ", ".join(settings)
    if bench := details.bench:
        yield "Mount", sentence(bench["mount"]["kind"].replace("-", " "))
        yield "Probe", sentence(bench["probe"]["polarisation"])
        yield "Range length", _length(bench["range"]["distance"])


def _calibration(result: Result, calibration: Calibration | None) -> tuple[str, str]:
    if calibration:
        made = f"made {local_time(calibration.created_at)}{', simulated' * calibration.simulated}"
        return "Calibration", f"“{calibration.name}”: {_METHODS[calibration.method]}, {made}"
    if result.calibration:
        return "Calibration", "Friis equation, from the stated range length and probe gain"
    return "Calibration", "None, so levels are relative" if result.results else ""


def _times(details: RunDetails) -> Facts:
    yield "Started", local_time(details.started_at)
    yield "Ended", local_time(details.ended_at)
    if details.started_at:
        simulated = " (simulated)" * details.simulated
        yield "Chamber time", format_duration(details.chamber_time_s) + simulated
        yield "Measured with", f"Chamber {details.software_version}"


def _length(metres: float | None) -> str:
    if metres is None:
        return ""
    return f"{metres:.6g} m" if metres >= 1 else f"{100 * metres:.6g} cm"
