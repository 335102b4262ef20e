"""Reading and writing tables, snapshots, scenes and exports."""
