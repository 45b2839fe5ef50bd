"""Assigning: it takes a roster and a template, and gives a different exercise and its key for each student.

Start at `assigning.assign`. `setting` settles what the class has in common, and `blanks` the steps to fill
in. A key is an ordinary workbook, and `exercise` makes the student's workbook from it.
"""
