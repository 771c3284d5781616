"""Errors, atomic writes, the HDF5 container, the disk cache and threads."""
