"""`fjsp convert`."""

import sys

from fjsp_daemon.cli.failures import say
from fjsp_daemon.cli.options import Adapters, ConfigFile, Files


def convert(files: Files, config_file: ConfigFile = None, adapters: Adapters = None) -> None:
    """Print the shop that the files add up to, as one YAML shop file."""
    from fjsp_daemon.cli.shop_files import load_shop
    from fjsp_daemon.config import load_config
    from fjsp_daemon.formats.reading import collector_paused
    from fjsp_daemon.ledger.one_file import as_one_file

    ledger, state, _ = load_shop(files, load_config(config_file).with_adapters(adapters))
    with collector_paused():
        text, warnings = as_one_file(ledger)
    for warning in (*state.warnings, *warnings):
        say(f"warning: {warning}")
    # A shop file is UTF-8, whatever the terminal's encoding.
    sys.stdout.buffer.write(text.encode())
    sys.stdout.flush()
