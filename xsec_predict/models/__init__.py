"""Trained models: their files, the shipped ones, and their evaluation."""
