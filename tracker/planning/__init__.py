"""Which contacts to take, and how the antenna follows one. Pure."""
