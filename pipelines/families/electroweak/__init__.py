"""What the four electroweak families share."""
