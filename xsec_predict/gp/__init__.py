"""Gaussian-process maths, shared by training and prediction."""
