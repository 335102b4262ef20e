"""A frame of a chase as a 16:9 slide, drawn with Matplotlib as the player draws it."""
