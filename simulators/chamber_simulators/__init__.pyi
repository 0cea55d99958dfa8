from .emulators.line_device import LineDevice
from .emulators.rack import Rack
from .emulators.serving import Device

__all__ = ["Device", "LineDevice", "Rack"]
