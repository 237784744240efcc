"""Drives rotators and radios through a pass, by way of the plugins' drivers."""
