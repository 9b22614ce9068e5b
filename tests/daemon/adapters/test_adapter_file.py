import pytest

from fjsp_daemon.adapters.adapter import load_adapters
from fjsp_daemon.config import load_config
from fjsp_daemon.errors import InputError

pytestmark = pytest.mark.usefixtures("in_process")

SOUND = "sources:\n  s: {file: 'a*.csv'}\ntables:\n  operations: FROM s\n"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (SOUND.replace("}", ", decimals: comma}"), 2, "Did you mean 'decimal'?"),
        (SOUND.replace("}", ", dates: us}"), 2, "'us' is not allowed"),
        (SOUND.replace("}", ", encoding: klingon}"), 2, "encoding 'klingon' is unknown"),
        (SOUND.replace("a*", "../a"), 2, "names a folder"),
        (SOUND.replace("FROM s", "SELEKT 1"), 4, "syntax error"),
        (SOUND.replace("FROM s", "FROM t"), 4, "no source or earlier table 't'"),
        (SOUND.replace("operations", "operation"), 4, "Did you mean 'operations'?"),
        (SOUND + "checks:\n  odd: {sql: DROP TABLE s, warn: yes}\n", 6, "single SELECT"),
        (SOUND + "outputs:\n  ../a.csv: FROM jobs\n", 6, "cannot name an output"),
        (SOUND + "outputs:\n  plan.json: FROM jobs\n", 6, "cannot name an output"),
        (SOUND + "outputs:\n  Jobs.CSV: FROM jobs\n", 6, "has a file of this name"),
        (SOUND + "outputs:\n  a.csv: FROM s\n", 6, "It can read 'schedule', 'jobs'"),
        (SOUND + "outputs:\n  a.csv: SELECT no_such(job) FROM jobs\n", 6, "no_such"),
        ("tables:\n  operations: SELECT 1\n", 1, "it has no 'sources'"),
    ],
)
def test_a_fault_names_file_line_and_cause(tmp_path, text, line, words):
    (path := tmp_path / "mes.yaml").write_text(text)
    with pytest.raises(InputError) as raised:
        load_adapters([path])
    (fault,) = raised.value.faults
    assert (fault.file, fault.line) == (str(path), line)
    assert words in str(fault)


def test_the_config_names_adapters_from_its_own_folder(tmp_path):
    outputs = "outputs:\n  a.csv: SELECT customer, start + 5 FROM jobs\n"
    (tmp_path / "mes.yaml").write_text(SOUND + outputs)
    (tmp_path / "erp.yaml").write_text(outputs)
    (tmp_path / "config.yaml").write_text("adapters: [mes.yaml]\n")
    paths = load_config(tmp_path / "config.yaml").adapters
    (adapter,) = load_adapters(paths)
    assert adapter.claims("A-1.CSV")
    assert not adapter.claims("b.csv")
    with pytest.raises(InputError, match="another output has this name"):
        load_adapters([*paths, tmp_path / "erp.yaml"])
