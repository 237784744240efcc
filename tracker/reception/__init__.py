"""What a station receives: frames, their framing, and the verdict on a contact. It is pure."""
