"""The mathematics of a station: pointing, tuning, path loss and outcomes. It is pure."""
