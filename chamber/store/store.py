"""A workspace's database."""

from contextlib import AbstractContextManager
from pathlib import Path

from sqlalchemy import Connection

from chamber.store.calibrations import Calibrations
from chamber.store.connection import durable_engine, transaction
from chamber.store.runs import Runs
from chamber.store.samples import Samples
from chamber.store.schema import bring_up_to_date


class Store:
    """Safe to use from several threads and processes at once."""

    def __init__(self, path: Path) -> None:
        bring_up_to_date(path)
        self.path = path
        self.engine = durable_engine(path)
        self.runs = Runs(self.engine, path.with_name("measuring.lock"))
        self.samples = Samples(self.engine)
        self.calibrations = Calibrations(self.engine)

    def transaction(self) -> AbstractContextManager[Connection]:
        return transaction(self.engine)

    def close(self) -> None:
        self.engine.dispose()
