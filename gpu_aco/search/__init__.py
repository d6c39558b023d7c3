"""From `solve` to its result: the choice of a backend and an engine, the loop, and checkpoints."""
