"""Time, the frames of the turning Earth, its shape and its atmosphere."""
