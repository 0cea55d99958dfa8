"""The operator's side of a job: stop, pause and cancel, and being asked to do things."""

from collections.abc import Callable
from typing import Literal

from chamber.drivers import InstrumentError, Stopped


class Control:
    """Steers one job from any thread.

    `ask` shows the operator an instruction, and returns when it has been carried out.
    """

    def __init__(self, ask: Callable[[str], None] | None = None) -> None:
        self._ask = ask
        self._halt: Literal["interrupted", "cancelled"] | None = None
        self.pausing = False

    def stop(self) -> None:
        """Halt now, mid-move too. The run is interrupted and can be resumed."""
        self._halt = self._halt or "interrupted"

    def cancel(self) -> None:
        """Halt now, and end the run for good. Its samples are kept."""
        self._halt = "cancelled"

    def pause(self) -> None:
        """Finish the present sample, and then leave the run paused."""
        self.pausing = True

    @property
    def cancelled(self) -> bool:
        return self._halt == "cancelled"

    def check(self) -> None:
        """Raise Stopped if the job has been stopped or cancelled."""
        if self._halt:
            raise Stopped

    def ask(self, instruction: str) -> None:
        if self._ask is None:
            raise InstrumentError(
                f'This needs an operator: "{instruction}" Pass control=Control(ask=input).'
            )
        self._ask(instruction)
        self.check()
