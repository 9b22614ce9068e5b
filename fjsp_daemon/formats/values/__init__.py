"""Single values as people spell them: numbers, durations, dates, shifts and zones."""
