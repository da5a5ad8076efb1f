"""Many recordings: analysing them into result folders, one table of them all, and groups compared."""
