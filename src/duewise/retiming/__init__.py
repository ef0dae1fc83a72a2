"""A plan's sequences, timed anew: as late as they can be, or with other durations."""
