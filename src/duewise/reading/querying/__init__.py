"""Tables that SQL makes, of a book's sheets or on a database."""
