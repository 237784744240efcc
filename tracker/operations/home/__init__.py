"""Setting up and looking after a home: its settings, database and plugins."""
