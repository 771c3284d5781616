"""What the families of gluinos and squarks share."""
