"""LHAPDF6 sets and parton luminosities."""
