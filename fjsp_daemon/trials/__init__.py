"""Dynamic rescheduling trials: the daemon's planner on simulated time, under repeatable disturbances."""
