"""schedule.csv: writing ours, and reading anyone's."""
