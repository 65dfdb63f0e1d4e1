"""The undisturbed ground: what acts on its surface, the column of soil below, and the plain yearly wave."""
