"""The mathematics. It imports NumPy, SciPy and Numba, and nothing else of this package."""
