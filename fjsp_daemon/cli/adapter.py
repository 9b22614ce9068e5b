"""`fjsp adapter`."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from fjsp_daemon.cli.options import ConfigFile


def adapter(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", readable=False, help="A system's exports.")
    ],
    config_file: ConfigFile = None,
) -> None:
    """Print a first draft of an adapter for these exports."""
    from fjsp_daemon.adapters.draft.text import draft_adapter
    from fjsp_daemon.adapters.messages import Export
    from fjsp_daemon.config import load_config
    from fjsp_daemon.formats.encoding import read_bytes

    exports = [Export(str(path), read_bytes(path)) for path in dict.fromkeys(files)]
    draft = draft_adapter(exports, load_config(config_file).legacy_encoding)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # It is a file's content, whatever the terminal's encoding.
    print(draft, end="")
