"""Reading and writing tables, snapshots, scenes and exports."""

from explorer.files.loading import load_chase

__all__ = ["load_chase"]
