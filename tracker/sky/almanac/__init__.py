"""What happens along an orbit, whatever the station: eclipses, nodes and apsides."""
