"""The daemon: its life cycle, its jobs and the delivery of events."""
