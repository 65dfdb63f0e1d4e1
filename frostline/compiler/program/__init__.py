"""Stage 4: the functions that a run evaluates."""
