"""Notices a file that has no counts to check, but whose rows stop before their loops do."""

import numpy as np

from chamber.analysis.notice import Notice
from chamber.arrays import Floats


def ragged_end(theta: Floats, phi: Floats, last_line: int) -> list[Notice]:
    for outer in (theta, phi):
        starts = np.flatnonzero(np.diff(outer, prepend=np.nan, append=np.nan) != 0)
        *runs, last = np.diff(starts).tolist()
        # A pole may be written once.
        at_pole = outer is theta and outer[-1] % 180 == 0 and last == 1
        even = len(runs) > 2 and len(set(runs[1:])) == 1
        # Rings may be thinned at both ends alike.
        if even and last < runs[1] and last != runs[0] and not at_pole:
            message = (
                f"The file seems cut short: it ends at line {last_line}, after {last} rows of a "
                f"sweep of {runs[1]}. What is there was read."
            )
            return [Notice(code="cut-short", message=message)]
    return []
