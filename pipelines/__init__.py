"""Sampling, calculators and the stages of a run."""
