"""One file for each device or app.

A binary format has ``offers(source, options)``; a dialect of CSV has ``layout(table)``. Either returns
nothing for a file that is not its own.
"""
