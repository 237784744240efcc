"""Where satellites will be: passes, look angles, states and ground tracks."""
