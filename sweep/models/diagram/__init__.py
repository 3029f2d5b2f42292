"""The parts of `layered`: its layers, their checks, its outputs, its drawing and its working."""
