"""Time, frames, stations and passes. Pure: no clock, setting, database or network."""
