"""Decides when a move has ended, where a controller's own word is late or missing."""

from collections import deque
from dataclasses import dataclass

from chamber.drivers import Clock


@dataclass(frozen=True)
class Habits:
    """How a kind of controller ends a move."""

    resolution_deg: float
    """A target this close needs no motion at all."""
    tolerance_deg: float
    """How far from its target a good move may end."""
    patience_s: float
    """How long an axis may stand away from its target and still be about to move."""
    steady_s: float = 0.0
    """How long it must stand at its target, where no busy flag says that it has finished."""


class Arrival:
    """Follows one axis. One that ends short of its target is at rest: the mount judges that."""

    def __init__(self, habits: Habits, clock: Clock) -> None:
        self._habits = habits
        self._clock = clock
        self._recent_angles: deque[float] = deque(maxlen=2)
        self._active_at = -float("inf")
        self._begun = False
        self.target: float | None = None

    def expect(self, target: float) -> None:
        self.target = target
        self._begun = False
        self._active_at = self._clock.now()
        while len(self._recent_angles) > 1:
            self._recent_angles.popleft()

    def abandon(self) -> None:
        self.target = None

    def is_moving(self, angle: float, busy: bool = False) -> bool:
        now = self._clock.now()
        # A reading that flickers between two values is not motion.
        turned = bool(self._recent_angles) and angle not in self._recent_angles
        if angle not in self._recent_angles:
            self._recent_angles.append(angle)
        if busy or turned:
            self._begun = True
            self._active_at = now
        wait_s = self._habits.patience_s if self._is_short(angle) else self._habits.steady_s
        return busy or now - self._active_at < wait_s

    def _is_short(self, angle: float) -> bool:
        allowed = self._habits.tolerance_deg if self._begun else self._habits.resolution_deg
        return self.target is not None and abs(angle - self.target) > allowed
