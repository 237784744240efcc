"""How the station is doing: its status, its events and who receives them."""
