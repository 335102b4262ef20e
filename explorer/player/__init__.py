"""The JavaScript player, and the Python that packs a tape for it."""
