"""JSON Schemas of the project's files, named `KIND-vVERSION.json`."""
