"""Fan-out whose cost does not depend on its readers.

Publishing stores one item and wakes nobody. Each reader keeps only a serial number, so one that
is slow or has vanished holds nothing up: it finds that the oldest items have gone.
"""

import threading
from collections import deque

from pydantic import BaseModel


def server_sent(event: str, content: BaseModel) -> bytes:
    return f"event: {event}\ndata: {content.model_dump_json()}\n\n".encode()


class Broadcast:
    def __init__(self, capacity_bytes: int = 4 * 2**20) -> None:
        self._capacity = capacity_bytes
        self._lock = threading.Lock()
        self._items: deque[tuple[int, bytes]] = deque()
        self._size = 0
        self.newest = 0
        self.start = 0
        """The serial number from which a new reader reads."""

    def begin_series(self) -> None:
        """What was published before now is of no interest to new readers."""
        self.start = self.newest

    def publish(self, item: bytes) -> None:
        with self._lock:
            self.newest += 1
            self._items.append((self.newest, item))
            self._size += len(item)
            while self._size > self._capacity and len(self._items) > 1:
                self._size -= len(self._items.popleft()[1])

    def after(self, serial: int) -> tuple[int, bytes] | None:
        """The oldest item still kept that is newer than `serial`, with its own serial number."""
        with self._lock:
            if serial >= self.newest:
                return None
            return self._items[max(serial + 1 - self._items[0][0], 0)]
