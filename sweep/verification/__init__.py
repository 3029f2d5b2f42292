"""The published figures, recomputed."""
