"""The app's own server: Voilà's parts, set up to serve the shipped notebooks and nothing else."""
