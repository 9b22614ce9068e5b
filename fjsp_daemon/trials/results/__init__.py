"""The measures of a run, and the statistics and report of a trial."""
