"""The real daemon, with its threads and its worker, on a clock that the simulation moves."""
