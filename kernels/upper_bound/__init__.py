"""Rigid blocks under a curved strength envelope."""
