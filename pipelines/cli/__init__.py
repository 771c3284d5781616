"""The commands `xsec-pipeline` and `xsec-train`."""
