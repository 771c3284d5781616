"""The driver for the user's Prospino."""
