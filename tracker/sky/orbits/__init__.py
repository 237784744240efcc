"""The kinds of orbit, what a propagator is, and which orbit is in force when."""
