"""A search for the plan that costs least on average, over many runs with durations by chance."""
