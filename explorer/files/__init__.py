"""Reading and writing tables, snapshots and scenes."""
