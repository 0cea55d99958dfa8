"""What a scan relies on in a driver, as pytest classes to inherit from.

Name the subclass Test..., and give it a fixture that yields the driver, built but not open.
"""

from chamber.testing.conformance.positioner import PositionerConformance
from chamber.testing.conformance.receiver import ReceiverConformance

__all__ = ["PositionerConformance", "ReceiverConformance"]
