"""The plugin contract: all that a driver needs to import."""

from chamber.drivers.clock import Clock, InstantClock, RealClock
from chamber.drivers.driver import Context, Driver, EmulatedBench, Simulator
from chamber.drivers.errors import (
    BadReadingError,
    InstrumentError,
    LinkError,
    MotionError,
    Stopped,
)
from chamber.drivers.protocols import (
    Arrangement,
    Axis,
    Homing,
    KnowsLimits,
    MeasuresReflection,
    MotionStatus,
    Positioner,
    Receiver,
    StandsInForOperator,
    SweepSetup,
)
from chamber.hookspecs import hookimpl
from chamber.settings import Settings
from chamber.units import Angle, Duration, Frequency, Length

__all__ = [
    "Angle",
    "Arrangement",
    "Axis",
    "BadReadingError",
    "Clock",
    "Context",
    "Driver",
    "Duration",
    "EmulatedBench",
    "Frequency",
    "Homing",
    "InstantClock",
    "InstrumentError",
    "KnowsLimits",
    "Length",
    "LinkError",
    "MeasuresReflection",
    "MotionError",
    "MotionStatus",
    "Positioner",
    "RealClock",
    "Receiver",
    "Settings",
    "Simulator",
    "StandsInForOperator",
    "Stopped",
    "SweepSetup",
    "hookimpl",
]
