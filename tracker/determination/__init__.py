"""What can be learnt about an orbit from measurements, and from its own history."""
