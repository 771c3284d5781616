"""Validation of models against a data set."""
