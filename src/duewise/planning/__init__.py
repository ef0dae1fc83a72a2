"""The questions that follow a plan: why late, what overtime buys, what to promise."""
