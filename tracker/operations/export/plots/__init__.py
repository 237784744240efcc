"""Pictures of passes, ground tracks and fits. They need the plot extra."""
