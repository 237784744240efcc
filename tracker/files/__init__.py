"""What every reader of files shares: decoding, tables, numbers and limits."""
