import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from fjsp_daemon.schemas import MODELS, schema

ROOT = Path(__file__).parents[2]
SAMPLES = {
    "shop": [
        "examples/first-shop.yaml",
        "examples/machine-shop*/*.yaml",
        "tests/fixtures/format-1/shop.yaml",
        "tests/fixtures/all-rules.yaml",
    ],
    "config": ["systemd/config.yaml"],
    "adapter": [
        "tests/fixtures/state-2/adapter.yaml",
        "examples/adapters/*.yaml",
        "examples/adapters/*/*.yaml",
    ],
    "trial": ["examples/trial.yaml"],
    "plan": ["tests/fixtures/plan-format-1.json"],
}


def committed(name):
    return json.loads((ROOT / "schemas" / f"{name}.schema.json").read_text(encoding="utf-8"))


def complaints(name, text):
    """As an editor sees a file: JSON has no dates, and its keys are text."""
    document = json.loads(json.dumps(yaml.safe_load(text) or {}, default=str))
    return [error.message for error in Draft202012Validator(committed(name)).iter_errors(document)]


@pytest.mark.parametrize("name", MODELS)
def test_the_committed_schema_is_that_of_the_model(name):
    assert committed(name) == schema(name), "Run: python -m fjsp_daemon.schemas"
    Draft202012Validator.check_schema(committed(name))


@pytest.mark.parametrize(("name", "pattern"), [(name, each) for name in MODELS for each in SAMPLES[name]])
def test_the_examples_fit_their_schemas(name, pattern):
    paths = list(ROOT.glob(pattern))
    assert paths
    for path in paths:
        assert complaints(name, path.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    "text", ["jobs: [{id: A}]", "unit: week", "downtime: [{machine: M}]", "downtime: [{from: 1}]", "now: [1]"]
)
def test_the_shop_schema_catches_mistakes(text):
    assert complaints("shop", text)
