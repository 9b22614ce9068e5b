"""Why a state cannot be used."""


class StoreError(Exception):
    """The state cannot be used, and has been left as it is."""


def too_new(what: str, version: int, known: int) -> StoreError:
    return StoreError(
        f"it was written by a newer fjsp-daemon ({what} {version}; this release knows up to {known}). "
        "Install that release again, or restore the backup that it made before it upgraded the state."
    )
