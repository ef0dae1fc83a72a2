"""`solve`: picks the engine, and has the checker go over its plan."""
