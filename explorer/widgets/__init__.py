"""The page, and the viewer for notebooks."""
