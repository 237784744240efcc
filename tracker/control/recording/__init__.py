"""Runs other people's recorders and decoders for each contact, and takes in their frames."""
