"""The local web app: a thin layer over the library. Only `duewise app` loads it."""
