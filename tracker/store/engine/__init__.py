"""Connections, transactions, migrations, backups and locks."""
