"""The close that runs by itself: files from a drop folder, the run, and word of how it went."""
