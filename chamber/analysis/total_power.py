"""The power integrated over the sphere, and what the holes in a pattern may hide of it."""

import numpy as np

from chamber.analysis.extent import MOST_MISSING, Coverage, coverage_of
from chamber.analysis.pattern import Pattern
from chamber.arrays import Floats
from chamber.sphere.quadrature import Rule

# A front half may stand for the sphere if its rim is this far below the mean over the sphere.
_FAINT_RIM = 0.1


def point_weights_of(pattern: Pattern, rule: Rule = "auto") -> Floats:
    """Steradians for each point: 0 where it was not measured."""
    return coverage_of(pattern).weights(rule)


def mean_power(power: Floats, coverage: Coverage, rule: Rule = "auto") -> float:
    """Over the whole sphere, counting nothing in holes."""
    return float(coverage.weights(rule) @ np.where(coverage.measured, power, 0)) / (4 * np.pi)


def hidden_power(power: Floats, coverage: Coverage) -> float:
    """What the holes would add to the mean power, were they as bright as their rims."""
    if not coverage.missing:
        return 0.0
    whole, known = coverage.whole, coverage.sources >= 0
    reached = np.add.reduceat(coverage.shares, whole.starts[:-1])
    in_holes = np.pad(reached < 1 - 1e-9, 2)
    # Two rings, in case the last one lies in a null.
    near_a_hole = np.convolve(in_holes, np.ones(5), "valid") > 0
    rim = coverage.sources[known & near_a_hole[whole.point_ring]]
    return coverage.missing * float(power[rim].mean())


def why_no_total(pattern: Pattern, power: Floats, coverage: Coverage) -> str | None:
    """The reason that the samples do not determine the total power, if they do not."""
    if coverage.extent == "cuts":
        return "cuts alone do not determine the total power"
    mean = mean_power(power, coverage)
    if coverage.extent != "sector" and coverage.missing <= MOST_MISSING:
        return None if mean > 0 else "the total power is not above zero"
    if coverage.extent == "half-space" and coverage.measured.all():
        if hidden_power(power, coverage) < _FAINT_RIM * coverage.missing * mean:
            return None
        if not pattern.ground_plane:
            return (
                "only the upper half of the sphere is known; if the antenna stands on a ground "
                "plane, say so with --ground-plane"
            )
    return f"{coverage.missing:.0%} of the sphere was not measured"
