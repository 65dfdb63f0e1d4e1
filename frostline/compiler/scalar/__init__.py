"""Stage 2: every scalar gets a slot, and every equation a template."""
