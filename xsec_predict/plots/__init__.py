"""The figures of `xsec plot`."""
