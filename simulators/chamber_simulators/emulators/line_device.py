"""A device that takes one command a line."""

from chamber_simulators.emulators.serving import Device

_LONGEST_LINE = 4096


class LineDevice(Device):
    """Give it `answer`, and other line ends if the instrument has them."""

    command_end = b"\n"
    reply_end = "\n"
    _unfinished = b""

    def connect(self) -> bytes:
        self._unfinished = b""
        return b""

    def receive(self, data: bytes) -> bytes:
        *lines, rest = (self._unfinished + data).split(self.command_end)
        self._unfinished = rest[:_LONGEST_LINE]
        replies = [self.answer(line.decode("latin-1").strip()) for line in lines]
        return "".join(r + self.reply_end for r in replies if r is not None).encode("latin-1")

    def answer(self, command: str) -> str | None:
        """None is silence."""
        raise NotImplementedError
