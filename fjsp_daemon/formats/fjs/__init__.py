"""The text format of the flexible job shop benchmarks."""
