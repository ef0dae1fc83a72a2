"""Pictures of a plan: the HTML page and the plots."""
