"""What a plugin declares its hooks and settings with. Chamber's own files use the same."""

from chamber.hookspecs import hookimpl
from chamber.settings import Settings
from chamber.units import Angle, Duration, Frequency, Length

__all__ = ["Angle", "Duration", "Frequency", "Length", "Settings", "hookimpl"]
