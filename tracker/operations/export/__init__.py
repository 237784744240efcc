"""Results as files: CSV, JSON, Parquet, calendars, OEMs and plots."""
