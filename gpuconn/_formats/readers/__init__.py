"""A reader for each format that is no table. `_tables.files` has told which one a file is in."""
