"""One module for each table that `summarize` prints."""
