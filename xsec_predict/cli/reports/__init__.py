"""What `predict` and `summary` make of their results: columns for programs, and tables for people."""
