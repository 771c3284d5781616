"""The functions of xsec 1.0."""
