"""What runs in a process of its own. It imports nothing else of duewise, so that it starts quickly."""
