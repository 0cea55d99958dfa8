from .clock import Clock, InstantClock, RealClock
from .declaring import Angle, Duration, Frequency, Length, Settings, hookimpl
from .driver import Context, Driver, EmulatedBench, Simulator
from .errors import (
    BadReadingError,
    InstrumentError,
    LinkError,
    MotionError,
    Stopped,
)
from .protocols import (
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
from .serial_link import SerialLink, SerialSettings
from .visa_link import VisaLink, VisaSettings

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
    "SerialLink",
    "SerialSettings",
    "Settings",
    "Simulator",
    "StandsInForOperator",
    "Stopped",
    "SweepSetup",
    "VisaLink",
    "VisaSettings",
    "hookimpl",
]
