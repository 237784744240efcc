"""What a home knows of: satellites, groups, transmitters and stations."""
