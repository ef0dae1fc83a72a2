"""`solve`: the clock, the best plan and bound so far, and which method runs when."""
