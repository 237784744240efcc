"""The planner, which decides which contacts to take. It is pure."""
