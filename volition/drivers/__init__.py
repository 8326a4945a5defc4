"""Everything that touches the outside: amplifiers, LSL, files, marker dialects, and the simulator."""
