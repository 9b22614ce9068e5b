"""One policy and one scenario on simulated time."""
