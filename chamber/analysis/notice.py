"""A warning that travels with a plan, a pattern or a result."""

from pydantic import BaseModel, ConfigDict


class Notice(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    code: str
    """For programs: lower case with hyphens, such as "undersampled"."""
    message: str
    """For people: what is wrong and what to do."""
