"""What a trial file says, and the trial that it describes."""
