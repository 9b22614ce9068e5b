"""What all entries of a shop file share."""

from pydantic import BaseModel, ConfigDict, Discriminator


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True)


def by_form(*, mapping: str, other: str) -> Discriminator:
    """Picks the tagged member of a union by the value's form, so that only its faults are reported."""
    return Discriminator(lambda value: mapping if isinstance(value, dict) else other)
