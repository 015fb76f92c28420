"""Systems, loads and random variables, as equations driven by standard normal variables."""
