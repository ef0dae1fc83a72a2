"""Which method of the one-resource engine runs when, and the best that they have found."""
