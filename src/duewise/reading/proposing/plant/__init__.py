"""A plant's tables: the role of each, the field of each column, and the joins that make jobs of them."""
