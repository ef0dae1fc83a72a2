"""The rules of a shop that a table has in columns. Some become jobs and links, so that the engines never see them."""
