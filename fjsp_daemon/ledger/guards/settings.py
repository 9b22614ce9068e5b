"""The settings that an arriving file is judged by."""

from collections.abc import Sequence
from typing import NamedTuple

from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.merging import setting_files

_KEYS = frozenset(("strict", "on_error", "withdrawal_limit"))


class Guards(NamedTuple):
    strict: bool = False
    skip: bool = False
    withdrawal_limit: float | None = None


def guards_for(
    arriving: Sequence[AcceptedFile], accepted: Sequence[AcceptedFile], trusted: Sequence[AcceptedFile]
) -> dict[AcceptedFile, Guards]:
    """A file's own settings, else those that the shop has with the `trusted` ones of the arriving files."""
    names = {file.name for file in trusted}
    files = sorted(
        [*(file for file in accepted if file.owner not in names), *trusted], key=lambda file: file.rank
    )
    shop, before = setting_files(files), setting_files(accepted)

    def guards(file: AcceptedFile) -> Guards:
        sources = shop | dict.fromkeys(_KEYS & file.content.model_fields_set, file)
        # A cut-off export may have lost its own limit.
        if (source := before.get("withdrawal_limit")) and source.name == file.name:
            sources.setdefault("withdrawal_limit", source)
        strict, on_error, limit = (
            sources.get(key, file).content for key in ("strict", "on_error", "withdrawal_limit")
        )
        return Guards(strict.strict, on_error.on_error == "skip", limit.withdrawal_limit)

    return {file: guards(file) for file in arriving}
