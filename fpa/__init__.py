"""First-passage probabilities of structures under random loads."""
