"""Stage 1: components and connections become named quantities and SymPy statements."""
