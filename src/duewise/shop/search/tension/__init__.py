"""The search that prices every move by the tension on it. It suits long routes, and shops with no dates."""
