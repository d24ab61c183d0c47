"""Tables as people save them. Usage histories and account lists are both read through this."""

from calculator.tables.files import open_tables
from calculator.tables.table import Row, Stored, Table, TableError

__all__ = ["Row", "Stored", "Table", "TableError", "open_tables"]
