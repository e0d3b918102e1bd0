"""The integer program behind both assignments, and its solver."""
