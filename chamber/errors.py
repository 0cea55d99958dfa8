"""The errors that users see. Each message says what happened, what is safe and what to do."""


class ChamberError(Exception):
    """Anything that Chamber can explain. The command prints the message and no traceback."""

    exit_status = 1


class InputError(ChamberError):
    """A file, setting, argument or request is wrong. Nothing has moved and nothing is lost."""

    exit_status = 2


class NotFoundError(InputError):
    """No run, calibration or schedule has that number or name."""


class StateError(InputError):
    """The request makes no sense in the present state, such as resuming a complete run."""


class BenchBusyError(ChamberError):
    """Another process is driving the bench."""


class StorageError(ChamberError):
    """The database cannot be read or written. What was committed is still there."""


class RunFailedError(ChamberError):
    """A run could not go on. Motion is stopped, and its samples are stored."""

    def __init__(self, message: str, run: int, *, bench_at_fault: bool) -> None:
        super().__init__(message)
        self.run = run
        self.bench_at_fault = bench_at_fault


class ResumeRefusedError(RunFailedError):
    """The bench or the antenna is not as it was. The run is left as it stood."""

    def __init__(self, message: str, run: int) -> None:
        super().__init__(message, run, bench_at_fault=False)
