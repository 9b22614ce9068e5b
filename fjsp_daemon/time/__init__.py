"""Ticks, time zones, weekly shifts and open time: reckoned here once, for all of the daemon."""
