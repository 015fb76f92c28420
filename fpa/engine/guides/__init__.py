"""Cheap equations that are fitted to a Python model's responses, and stand in for it."""
