"""One run of a program: machine code, integrators and events. It knows no component."""
