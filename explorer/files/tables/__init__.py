"""Tables as people save them, for the Fit tab and for `chase-explorer fit`."""

from explorer.files.tables.series import Series
from explorer.files.tables.table import Table, read_table

__all__ = ["Series", "Table", "read_table"]
