"""When one task runs, given when its units are free. Running, frozen and open work are all timed here."""
