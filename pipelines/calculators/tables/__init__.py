"""The `tables` calculator."""
