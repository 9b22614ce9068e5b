"""The process as a service: its loop, signals, logs, systemd and metrics."""
