"""Problems just below each limit of docs/limits.md, run with 4 GB of address space."""
