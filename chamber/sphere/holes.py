"""Gaps between samples that are too wide to bridge."""

import numpy as np

from chamber.arrays import Bools, Floats

# A gap is a hole if it is wider than this, and several times the usual one.
_NARROWEST_HOLE = np.radians(20.5)
_TIMES_THE_USUAL = 3.01
_WIDEST_BRIDGE = np.radians(91)


def rings_in_holes(theta: Floats) -> Floats:
    """Rings that would fill the holes among two or more, and any cap that these leave out."""
    gaps = np.diff(theta)
    usual = float(np.median(gaps))
    fillers = [
        np.linspace(theta[k], theta[k + 1], max(2, round(gaps[k] / usual)) + 1)[1:-1]
        for k in np.flatnonzero(_are_holes(gaps, usual))
    ]
    north = _cap(theta[0], min(gaps[0], _TIMES_THE_USUAL * usual))
    south = np.pi - _cap(np.pi - theta[-1], min(gaps[-1], _TIMES_THE_USUAL * usual))
    return np.sort(np.concatenate([north, *fillers, south]))


def ring_shares(measured: Bools) -> Floats:
    """The share of a ring that each measured point stands for. With a hole they add to under 1."""
    places, count = np.flatnonzero(measured), len(measured)
    gaps = np.diff(places, append=places[0] + count)
    angles = 2 * np.pi * gaps / count
    holes = _are_holes(angles, float(np.median(angles))) | (angles > _WIDEST_BRIDGE)
    bridged = np.where(holes, 1, gaps)
    shares = np.zeros(count)
    shares[places] = (bridged + np.roll(bridged, 1)) / (2 * count)
    return shares


def _are_holes(gaps: Floats, usual: float) -> Bools:
    return gaps > max(_NARROWEST_HOLE, _TIMES_THE_USUAL * usual)


def _cap(edge: float, step: float) -> Floats:
    """Rings from the pole towards the edge, if that is more than a step or so away."""
    if edge < 1.3 * step:
        return np.empty(0)
    steps = edge / step
    if abs(steps - round(steps)) < 0.01:
        return np.linspace(0, edge, round(steps) + 1)[:-1]
    # Gauss rings and cell centres stop short of the pole.
    return edge - step * np.arange(int(steps - 0.3), 0, -1)
