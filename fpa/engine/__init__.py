"""Engines run a model: exactly when it is linear, compiled when it is not."""
