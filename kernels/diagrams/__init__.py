"""The codes' pressure diagrams: layered soil, and walls that cannot move."""
