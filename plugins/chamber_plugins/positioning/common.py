"""Checks on settings and replies, and a stop that tries every axis."""

import re
import time
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from pydantic import AfterValidator

from chamber.drivers import Axis, BadReadingError, Context, InstrumentError, MotionError

ChannelT = TypeVar("ChannelT")
ValueT = TypeVar("ValueT")

_LONGEST_BRAKING_S = 15.0


def _one_channel_each(axes: Mapping[Axis, ChannelT]) -> Mapping[Axis, ChannelT]:
    if not axes:
        raise ValueError("name at least one axis")
    if len(set(axes.values())) < len(axes):
        raise ValueError("two axes cannot share one motor")
    return axes


ONE_CHANNEL_EACH = AfterValidator(_one_channel_each)


def mount_setting(context: Context, axis: Axis, key: str, default: ValueT) -> ValueT:
    """From the axis's own table in [mount], so that the user need not say it twice."""
    mount = context.bench.get("mount")
    return getattr(mount.axis(axis), key, default) if mount else default


def number(reply: str, meaning: str) -> float:
    """The plain decimal that a reply starts with. A unit may follow it."""
    match = re.fullmatch(r"([-+]?) *(\d{1,9}(?:\.\d*)?)(?: +[A-Za-z]+)?", reply.strip())
    if not match:
        raise BadReadingError(f"The positioner gave {reply[:60]!r} as {meaning}.")
    return float(match[1] + match[2])


def flag(reply: str, meaning: str) -> bool:
    value = number(reply, meaning)
    if value not in (0, 1):
        raise BadReadingError(f"The positioner gave {reply[:60]!r} as {meaning}.")
    return value == 1


def check_within(axis: Axis, target: float, limits: tuple[float, float]) -> None:
    low, high = limits
    if not low <= target <= high:
        raise InstrumentError(
            f"{axis} cannot go to {target:g}°: its controller allows {low:g}° to {high:g}°. "
            f"Widen the limits on the controller, or narrow them in [mount.{axis}]."
        )


def wait_for_braking(is_moving: Callable[[], bool]) -> None:
    """This follows a stop, so it is not itself stopped."""
    deadline = time.monotonic() + _LONGEST_BRAKING_S
    while is_moving():
        if time.monotonic() > deadline:
            raise MotionError(
                f"The positioner is still moving {_LONGEST_BRAKING_S:g} s after it was told to "
                "stop. Switch it off."
            )
        time.sleep(0.05)


def stop_each(channels: Iterable[ChannelT], stop: Callable[[ChannelT], object]) -> None:
    """A failure on one channel is raised only after the others have been stopped."""
    failures = []
    for channel in channels:
        try:
            stop(channel)
        except InstrumentError as failure:
            failures.append(failure)
    if failures:
        raise failures[0]
