import random
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[4]
PIECES = [
    *"ab15:-,[]{}?'\"#|>@&* \t\n\né😀\a",
    ": ",
    "- ",
    "\n  ",
    "k: v\n",
    "{a: ",
    "&x ",
    "*x",
    "!t ",
    "---\n",
]
needs_libyaml = pytest.mark.skipif(not yaml.__with_libyaml__, reason="there is no libyaml to compare with")


@needs_libyaml
@pytest.mark.parametrize(
    "text",
    [
        "id:\tA\t# tabs between words\nname: big\tflange\t\n",
        '{\n\t"jobs": [\n\t\t{"id":\t"\\ud83d\\ude00"}\n\t]\n}',
        'a: "\\ud83d"',
        'a: "\\UFFFFFFFF"',
        'a: "C:\\new\\jobs"',
        "a: {name: why?, M1: 1,5, M2:}",
        "a: 1\n\ufeffb: 2",
        "a: !urgent!\n",
        "%order 7\n",
        "a: |\n  x\n\ty\n",
        "a: b\n\tc: d\n",
        "a: 1\na: 2\n" + "#\n" * 20000 + "\a",
        "[" * 3000,
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_where_pyyamls_own_parser_differs(read_both_ways, text):
    read_both_ways(text)


@needs_libyaml
def test_scraps_of_yaml(read_both_ways):
    rng = random.Random(1)
    for _ in range(3000):
        read_both_ways("".join(rng.choices(PIECES, k=rng.randint(1, 10))))


@needs_libyaml
def test_a_shop_file_that_is_cut_off_or_mistyped(read_both_ways):
    rng, text = random.Random(1), (ROOT / "tests/fixtures/format-1/shop.yaml").read_text(encoding="utf-8")
    for at in rng.sample(range(len(text)), 60):
        read_both_ways(text[:at])
        read_both_ways(text[:at] + rng.choice(PIECES) + text[at + 1 :])


def test_it_is_the_parser_of_an_install_without_libyaml():
    program = (
        "import sys; sys.modules['yaml._yaml'] = None\n"
        "from fjsp_daemon.formats.yaml.parser import _Loader, read_documents\n"
        "print(_Loader.__name__, read_documents('a', 'id:\\tA')[0][0]['id'])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "PythonParser A\n"
