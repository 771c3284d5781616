"""Threshold resummation for any pair of coloured particles, given its colour channels."""
