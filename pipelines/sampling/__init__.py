"""Priors, training designs and files of points."""
