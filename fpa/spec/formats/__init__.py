"""The formats of data files, one a module. `recognition` picks the one that a file has."""
