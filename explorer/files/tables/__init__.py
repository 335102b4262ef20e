"""Tables as people save them, for the Fit tab and for `chase-explorer fit`.

Bytes become rows of text (`decoding`, `delimited`, `workbook`), rows become tables (`layout`,
`headers`), and a table's columns become a series (`columns`, `values`).
"""

from explorer.files.tables.reading import TableFile, read_table
from explorer.files.tables.series import Series
from explorer.files.tables.table import Table

__all__ = ["Series", "Table", "TableFile", "read_table"]
