"""Limit stress fields, which err on the safe side."""
