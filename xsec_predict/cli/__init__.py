"""The `xsec` command."""
