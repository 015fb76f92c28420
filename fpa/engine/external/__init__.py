"""Engines for systems without equations: impulse responses, and the user's own function."""
