"""Particles, processes, parameters, ranges, provenance and citations."""
