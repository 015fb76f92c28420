"""The parts of the guided method: training a guide, checking it, and sharing out the calls."""
