"""The planner's world as frozen dataclasses, and the clock. No files and no solver."""
