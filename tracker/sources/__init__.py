"""What sources are made of: their interface, downloads, and credentials."""
