"""Methods that prove the optimum on their own: dynamic programs, and the compact MIP."""
