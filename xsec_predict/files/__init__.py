"""Users' files: spectra and tables of points."""
