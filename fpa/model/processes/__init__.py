"""Random processes as functions of standard normal variables, sampled at every half step."""
