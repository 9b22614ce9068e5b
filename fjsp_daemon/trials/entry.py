"""What all the entries of a trial file share."""

from pydantic import BaseModel, ConfigDict

from fjsp_daemon.errors import BadValue


class Entry(BaseModel):
    """A key that was passed over would quietly change what is measured, so unknown ones are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    def _needs(self, what: str, *keys: str) -> None:
        if missing := [key for key in keys if key not in self.model_fields_set]:
            raise BadValue(f"{what} needs {_listed(missing)}", "Add what is missing.")

    def _refuses(self, what: str, *keys: str) -> None:
        if given := [key for key in keys if key in self.model_fields_set]:
            raise BadValue(f"{what} takes no {_listed(given, 'or')}", "Leave that out.")


def _listed(keys: list[str], word: str = "and") -> str:
    return f" {word} ".join(f"'{key}'" for key in keys)
