"""Words, colours, tables and the PDF, shared by the dashboard and the command line."""
