"""Grading: it takes an assignment's folder and the files handed in, and gives marks and feedback.

Start at `grading.grade`. One file goes through `submission` (whose it is, and where its cells lie),
`verdicts` (which cells are right) and `scoring` (marks and advice). Then `matching` gives each student one
file's marks, and `gradebook`, `summary`, `feedback` and `upload` write them out.
"""
