"""Feedback laws for white noise, and how they are learned."""
