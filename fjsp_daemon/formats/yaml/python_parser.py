"""PyYAML's parser in Python, made to read as libyaml does, for installs that lack libyaml.

Unchanged, it refuses tabs between words, accepts some text that libyaml refuses, and words errors otherwise.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import yaml
from yaml.scanner import ScannerError

_BLANK_OR_END = "\0 \t\r\n\x85\u2028\u2029"
_BREAKS = "\r\n\x85\u2028\u2029"
_URI = r"(?:[-\w;/?:@&=+$.!~*'()]|%[0-7][0-9a-fA-F]|%[c-fC-F][0-9a-fA-F](?:%[89abAB][0-9a-fA-F])+)"
_TAG = re.compile(rf"!<(?:{_URI}|[],[])+>|(?P<handle>![-\w]*!){_URI}+|!(?![-\w]*!){_URI}*", re.ASCII)
_WORDING = (
    (r"duplicate YAML", "duplicate %YAML"),
    (r"found character .* that cannot", "found character that cannot"),
    (r"(\w+ \w+) are not allowed here", r"\1 are not allowed in this context"),
    (r"^sequence entries", "block sequence entries"),
    (r"found unknown escape character.*", "found unknown escape character"),
    (r"found unexpected document separator", "found unexpected document indicator"),
    (r"expected escape sequence of .*", "did not find expected hexdecimal number"),
    (r"expected indentation indicator.*", "found an indentation indicator equal to 0"),
    (r"expected (chomping|a comment).*", "did not find expected comment or line break"),
    (r"expected the node content.*", "did not find expected node content"),
    (r"expected '<document start>'.*", "did not find expected <document start>"),
    (r"found undefined tag handle.*", "found undefined tag handle"),
    (r"^expected (.*), but (got|found) .*", r"did not find expected \1"),
)
_BLOCK_ENDS = {"while parsing a block mapping": "key", "while parsing a block collection": "'-' indicator"}


class PythonParser(yaml.BaseLoader):
    _spaces = ""

    def get_event(self) -> Any:
        with _libyaml_wording():
            return super().get_event()  # type: ignore[no-untyped-call]

    def peek_event(self) -> Any:
        with _libyaml_wording():
            return super().peek_event()  # type: ignore[no-untyped-call]

    def parse_flow_sequence_entry_mapping_key(self) -> Any:
        event = super().parse_flow_sequence_entry_mapping_key()  # type: ignore[no-untyped-call]
        if isinstance(event, yaml.ScalarEvent) and event.start_mark is event.end_mark and not event.anchor:
            self.get_token()  # libyaml drops whatever follows an empty key, as in `[? , a]`.
        return event

    def peek(self, index: int = 0) -> str:
        character: str = self.buffer[self.pointer + index]
        return " " if character in self._spaces else character

    def scan_to_next_token(self) -> None:
        while True:
            super().scan_to_next_token()
            if self.peek() == "\ufeff" and self.column == 0:
                self.column += 1
            elif self.peek() != "\t" or (self.allow_simple_key and not self.flow_level):
                return
            self.forward()

    def fetch_stream_end(self) -> None:
        if self.column:
            self.line, self.column = self.line + 1, 0
        self.stale_possible_simple_keys()
        super().fetch_stream_end()

    def scan_plain(self) -> Any:
        start = end = self.get_mark()
        chunks: list[str] = []
        spaces: list[str] | None = []
        while self.peek() != "#" and (length := self._word_length(start)):
            self.allow_simple_key = False
            chunks += [*(spaces or ()), self.prefix(length)]
            self.forward(length)
            end = self.get_mark()
            spaces = self._spaces_in_plain(start)
            if not spaces or (not self.flow_level and self.column <= self.indent):
                break
        return yaml.ScalarToken("".join(chunks), True, start, end)

    def scan_block_scalar_indicators(self, start_mark: Any) -> Any:
        self._block_start = start_mark
        with self._as_spaces("\t#"):
            return super().scan_block_scalar_indicators(start_mark)

    def scan_block_scalar_indentation(self) -> Any:
        found = super().scan_block_scalar_indentation()
        self._refuse_tab()
        return found

    def scan_block_scalar_breaks(self, indent: int) -> Any:
        found = super().scan_block_scalar_breaks(indent)
        if self.column < indent:
            self._refuse_tab()
        return found

    def scan_block_scalar_ignored_line(self, start_mark: Any) -> Any:
        with self._as_spaces("\t"):
            return super().scan_block_scalar_ignored_line(start_mark)

    def scan_directive(self) -> Any:
        with self._as_spaces("\t"):
            token = super().scan_directive()
        if token.name not in ("YAML", "TAG"):
            raise ScannerError("while scanning a directive", token.start_mark, "unknown", token.start_mark)
        return token

    def scan_tag(self) -> Any:
        """Only its handle is kept: tags mean nothing here."""
        start, tag = self.get_mark(), _TAG.match(self.buffer, self.pointer)
        self.forward(len(tag[0]) if tag else 0)
        if not tag or self.peek() not in _BLANK_OR_END + ("," if self.flow_level else ""):
            raise ScannerError("while scanning a tag", start, "malformed", start)
        return yaml.TagToken((tag["handle"], ""), start, self.get_mark())

    def scan_flow_scalar_non_spaces(self, double: bool, start_mark: Any) -> Any:
        try:
            chunks = super().scan_flow_scalar_non_spaces(double, start_mark)
            "".join(chunks).encode()
        except (ValueError, OverflowError):  # Half a surrogate pair, or a number past the last character.
            problem = "found invalid Unicode character escape code"
            raise ScannerError(
                "while parsing a quoted scalar", start_mark, problem, self.get_mark()
            ) from None
        return chunks

    def _refuse_tab(self) -> None:
        if self.peek() == "\t":
            problem = "found a tab character where an indentation space is expected"
            raise ScannerError("while scanning a block scalar", self._block_start, problem, self.get_mark())

    def _word_length(self, start: Any) -> int:
        length = 0
        while (character := self.peek(length)) not in _BLANK_OR_END:
            if character == ":" and self.peek(length + 1) in _BLANK_OR_END:
                break
            if self.flow_level and character == ":" and self.peek(length + 1) in ",?[]{}":
                raise ScannerError(
                    "while scanning a plain scalar", start, "found unexpected ':'", self.get_mark()
                )
            if self.flow_level and character in ",[]{}":
                break
            length += 1
        return length

    def _spaces_in_plain(self, start: Any) -> Any:
        length, column = 0, None
        while (character := self.peek(length)) in " \t" + _BREAKS:
            if character == "\t" and column is not None and column <= self.indent:
                self.forward(length)
                problem = "found a tab character that violates indentation"
                raise ScannerError("while scanning a plain scalar", start, problem, self.get_mark())
            column = 0 if character in _BREAKS else None if column is None else column + 1
            length += 1
        with self._as_spaces("\t"):
            return self.scan_plain_spaces(self.indent + 1, start)

    @contextmanager
    def _as_spaces(self, characters: str) -> Iterator[None]:
        self._spaces = characters
        try:
            yield
        finally:
            self._spaces = ""


@contextmanager
def _libyaml_wording() -> Iterator[None]:
    try:
        yield
    except yaml.MarkedYAMLError as error:
        problem = str(error.problem)
        for pattern, wording in _WORDING:
            problem = re.sub(pattern, wording, problem)
        error.problem = problem.replace("<block end>", _BLOCK_ENDS.get(str(error.context), ""))
        if error.context == "while scanning a double-quoted scalar":
            error.context = "while parsing a quoted scalar"
        raise
