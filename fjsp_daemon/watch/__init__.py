"""The daemon: scanning the inbox, keeping each shop planned, and talking to systemd."""
