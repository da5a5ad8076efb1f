"""One file per page, with its widgets beside it."""
