import codecs

import pytest

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats import encoding as encoding_module
from fjsp_daemon.formats.encoding import decode_text, read_bytes

TEXT = "name: Größe\nid: 1\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_unicode_in_any_form(encoding, ending):
    assert decode_text("a", TEXT.replace("\n", ending).encode(encoding)) == (TEXT, ())


def test_a_legacy_encoding_is_named_in_a_warning():
    decoded = decode_text("a.yaml", "name: Вал\n".encode("cp1251"), legacy_encoding="cp1251")
    assert decoded.text == "name: Вал\n"
    assert "a.yaml is not UTF-8 and was read as cp1251" in decoded.warnings[0]


def test_a_stray_legacy_byte_does_not_garble_the_rest():
    decoded = decode_text("a", TEXT.encode() + b"note: caf\xe9")
    assert decoded == (
        TEXT + "note: café",
        ("a, line 3: bytes that are not UTF-8 were read as cp1252. Save it as UTF-8.",),
    )


def test_double_byte_text_that_is_mostly_valid_utf8_by_chance():
    assert decode_text("a", "模目录员轴".encode("gbk"), legacy_encoding="gbk").text == "模目录员轴"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (codecs.BOM_UTF8 + b"a\nb\xff", "line 2: this is not text in utf-8"),
        (b"a\n\nb\x81", "line 3: this is not text in cp1252"),
        (b"PK\x03\x04\x14\x00\x06 and more", "line 1: this is not a text file"),
    ],
)
def test_what_is_not_text_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        decode_text("a", data)


def test_files_that_cannot_be_read(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="cannot be read: No such file"):
        read_bytes(tmp_path / "absent")
    monkeypatch.setattr(encoding_module, "MAX_FILE_BYTES", 3)
    (tmp_path / "large").write_bytes(b"1234")
    with pytest.raises(InputError, match="larger than the limit"):
        read_bytes(tmp_path / "large")
