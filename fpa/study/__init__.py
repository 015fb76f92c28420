"""Runs, sweeps and checks: from a problem file to a saved result."""
