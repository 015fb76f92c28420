"""What a run finds, and the HDF5 file that keeps it."""
