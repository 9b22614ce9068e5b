"""Writes the JSON Schemas of our files from their models: `python -m fjsp_daemon.schemas [FOLDER]`."""

import argparse
import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from fjsp_daemon.adapters.adapter_file import AdapterFile
from fjsp_daemon.config import Config
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.publish.plan_json import PlanFile
from fjsp_daemon.trials.spec.trial_file import TrialFile

MODELS: dict[str, type[BaseModel]] = {
    "shop": ShopDocument,
    "config": Config,
    "adapter": AdapterFile,
    "trial": TrialFile,
    "plan": PlanFile,
}


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        """It would only repeat the key."""
        return False


def schema(name: str) -> dict[str, Any]:
    return {
        "$schema": _Generator.schema_dialect,
        **MODELS[name].model_json_schema(schema_generator=_Generator),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("schemas"))
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name in MODELS:
        text = json.dumps(schema(name), indent=2, ensure_ascii=False)
        (folder / f"{name}.schema.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
