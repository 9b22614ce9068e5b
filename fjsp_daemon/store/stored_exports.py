"""The stored form of what a shop knows of its exports, and of its adapters' last runs."""

from typing import NamedTuple

from pydantic import BaseModel, ConfigDict


class ExportVersion(NamedTuple):
    name: str
    sha256: str
    arrived_at: float


class _Stored(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class AdapterRun(_Stored):
    accepted: tuple[ExportVersion, ...] = ()
    """The exports of the last result that the shop accepted."""
    tried: str = ""
    """A digest of all that went into the last run. Empty if another try might end differently."""
    zone: str | None = None
    """That the last run assumed, if it mattered."""
    reasons: dict[str, str] = {}
    """Why the last run was rejected, by the file that is to blame."""


class ShopExports(_Stored):
    versions: dict[str, ExportVersion] = {}
    """The latest of each name."""
    runs: dict[str, AdapterRun] = {}
