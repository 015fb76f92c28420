"""Exceedance, crossing rate and excursions along time, by sampling or from Gaussian moments."""
