"""From a path or stream to bytes and text."""
