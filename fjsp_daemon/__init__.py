"""Everything around the solver that touches the world: files, clocks, state and reports."""
