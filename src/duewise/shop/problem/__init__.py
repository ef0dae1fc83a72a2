"""A shop as tables, the placing of one job, and what is known of a shop at one moment."""
