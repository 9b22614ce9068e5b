import pickle
from typing import Annotated, Literal

import pytest
from pydantic import BaseModel, ConfigDict, Field

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats.yaml.documents import load_model


class Circle(BaseModel):
    kind: Literal["circle"]
    radius: int = Field(gt=0)


class Square(BaseModel):
    kind: Literal["square"]
    side_length: int


class Drawing(BaseModel):
    model_config = ConfigDict(extra="forbid")
    title: str = ""
    shapes: list[Annotated[Circle | Square, Field(discriminator="kind")]] = []


def test_any_model_gets_tolerant_reading():
    loaded = load_model(
        "a", b"Title: 010\nSHAPES:\n- {kind: Circle, radius: 1}\n- {kind: SQUARE, sideLength: 2}", Drawing
    )
    assert loaded.value == Drawing(
        title="010", shapes=[Circle(kind="circle", radius=1), Square(kind="square", side_length=2)]
    )
    assert loaded.fault(("shapes", 1, "side_length"), "too small").line == 4


def test_a_closed_model_refuses_other_keys_and_faults_keep_their_lines():
    with pytest.raises(InputError) as caught:
        load_model("a", b"titel: x\nshapes:\n- kind: circle\n  radius: 0\n", Drawing)
    assert str(caught.value).splitlines() == [
        "a, line 1: unknown key 'titel'. Did you mean 'title'?",
        "a, line 4: shape 1, radius: '0' is not allowed here. It should be greater than 0.",
    ]
    assert pickle.loads(pickle.dumps(caught.value)).faults == caught.value.faults
