"""Books contacts on networks of other people's stations, and brings back what came of them."""
