"""What a header, a number, a span of time or a date means."""
