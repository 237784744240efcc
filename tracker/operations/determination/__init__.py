"""What measurements and old element sets tell about an orbit."""
