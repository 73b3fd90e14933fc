"""One reader for files of prices and other dated numbers, however they were saved.

A file is opened as sheets of cells, a sheet's first rows give its layout, and the chosen columns
are read as dates and numbers. Each spelling is decided over a whole column, never per vendor.
"""
