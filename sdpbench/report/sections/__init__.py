"""One module for each part of the report. Each has `write(page, rows)`, and is silent without its rows."""
