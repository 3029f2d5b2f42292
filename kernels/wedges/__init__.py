"""Rigid wedges that slide on planes."""
