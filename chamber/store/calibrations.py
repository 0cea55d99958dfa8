"""Stored calibrations. Making one again under the same name keeps the old one for its runs."""

from sqlalchemy import Engine, insert, select

from chamber.analysis.calibration import Calibration
from chamber.errors import NotFoundError
from chamber.store.connection import transaction
from chamber.store.tables import calibrations


class Calibrations:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def add(self, calibration: Calibration) -> None:
        row = {"name": calibration.name, "content": calibration.model_dump(mode="json")}
        with transaction(self._engine) as connection:
            connection.execute(insert(calibrations), row)

    def all(self) -> list[Calibration]:
        query = select(calibrations.c.content).order_by(calibrations.c.id)
        with transaction(self._engine) as connection:
            return [Calibration.model_validate(content) for content in connection.scalars(query)]

    def get(self, calibration_id: int) -> Calibration:
        query = select(calibrations.c.content).filter_by(id=calibration_id)
        with transaction(self._engine) as connection:
            return Calibration.model_validate(connection.execute(query).scalar_one())

    def newest_called(self, name: str) -> int:
        query = select(calibrations.c.name, calibrations.c.id).order_by(calibrations.c.id)
        with transaction(self._engine) as connection:
            newest: dict[str, int] = {row.name: row.id for row in connection.execute(query)}
        if name not in newest:
            known = ", ".join(f'"{other}"' for other in newest)
            advice = f"There is: {known}." if known else "Make one with: chamber calibrate"
            raise NotFoundError(f'There is no calibration called "{name}". {advice}')
        return newest[name]
