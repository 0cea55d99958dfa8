"""Everything that is shown of a pattern at one frequency."""

from dataclasses import dataclass, field

from chamber.views.cut_plots import MOST_CUTS, CutPlots, chosen_cuts, cut_plots
from chamber.views.levels import Drawing, Levels
from chamber.views.plot import Plot
from chamber.views.snapshot import Snapshot
from chamber.views.sphere_plots import Solid, sphere_plots
from chamber.views.tables import Tile, not_given, tiles


@dataclass(frozen=True)
class FrequencyView:
    tiles: list[Tile]
    notes: list[str]
    sphere: list[Solid | Plot] = field(default_factory=list)
    cuts: list[CutPlots] = field(default_factory=list)
    cut_notes: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    """Of the patterns in the cuts."""


def frequency_view(main: Snapshot, drawing: Drawing, overlay: Snapshot | None) -> FrequencyView:
    if not main.has_power:
        return FrequencyView([], ["No power has been measured at this frequency."])
    notes, cut_notes, snapshots = not_given(main.figures), [], [main]
    if (budget := main.figures.gain_budget) and not budget.reference_db:
        notes.append("The uncertainty of the scale itself is not stated, so ± leaves it out.")
    if overlay and overlay.has_power:
        snapshots.append(overlay)
    elif overlay:
        cut_notes.append(f"{overlay.label} has no power at this frequency, so it is not drawn.")

    sphere = sphere_plots(main, Levels.common_to([main.figures], drawing))
    if not sphere:
        notes.append("The samples lie along cuts, so there is no 3-D pattern or map.")

    cuts = chosen_cuts(main, drawing)
    levels = Levels.common_to([snapshot.figures for snapshot in snapshots], drawing)
    drawn = [plots for cut in cuts[:MOST_CUTS] if (plots := cut_plots(cut, snapshots, levels))]
    if len(cuts) > MOST_CUTS:
        cut_notes.append(f"These are the first {MOST_CUTS} of {len(cuts)} cuts.")
    if not drawn:
        where = "through the peak" if drawing.cut == "principal" else "at this angle"
        cut_notes.append(f"Too little was measured to draw a cut {where}.")
    labels = [snapshot.label for snapshot in snapshots]
    return FrequencyView(tiles(main.figures), notes, sphere, drawn, cut_notes, labels)
