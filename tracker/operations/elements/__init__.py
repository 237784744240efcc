"""How orbits get into the database: from files, from sources, typed in or designed."""
