"""The conventions of xsec 1.0."""
