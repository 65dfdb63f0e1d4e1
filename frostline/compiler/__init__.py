"""From components to functions, one folder a stage: flat, scalar, reduced, program. It knows no component."""
