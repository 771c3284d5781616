"""JSON Schemas of the project's files."""
