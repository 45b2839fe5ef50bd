"""What an instructor needs: `simulation` makes a lesson, `assign` makes exercises, and `grade` marks them.

`assign` and `grade` share only the assignment's folder, which `manifest` writes and reads.
"""
