"""Ground motions: white noise through a few states, so that they stream and can be steered."""
