"""Stage 3: the equations are reduced in index, matched, sorted and solved."""
