"""From the bytes of a file to a table of cells.

A new format is a module here that returns `table.RawTable`s (`table.grid_table` makes one from rows of text),
and a branch in `opening.open_tables` that recognizes its content.
"""
