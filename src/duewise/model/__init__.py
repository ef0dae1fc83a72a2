"""Jobs, validated instances, calendars and results. Imports nothing else from duewise."""
