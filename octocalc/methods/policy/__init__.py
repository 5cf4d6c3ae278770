"""The Bayesian cohort model of Järvenpää et al."""
