"""The formats of data files, one a module. `fpa.spec.datafiles` picks the one that a file has."""
