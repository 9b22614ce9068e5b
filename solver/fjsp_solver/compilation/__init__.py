"""How hot loops become machine code. Internal."""
