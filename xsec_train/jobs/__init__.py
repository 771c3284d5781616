"""Running chunked work."""
