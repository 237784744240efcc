"""Models of radios and rotator controllers, for Hamlib's real back ends to talk to."""
