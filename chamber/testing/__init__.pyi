from .conformance.positioner import PositionerConformance
from .conformance.receiver import ReceiverConformance

__all__ = ["PositionerConformance", "ReceiverConformance"]
