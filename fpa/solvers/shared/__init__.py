"""Samplers whose paths serve several barriers: the rarest, and then the `others`."""
