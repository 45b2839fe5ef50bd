"""What `verify`, `grade` and `review` all need to learn about the formulas in someone's workbook.

`graph` says which cells a formula reads, `trying` what it gives on other inputs, and `slips` how it came
to differ from the right one. They give facts only. Each command makes its own verdicts and sentences.
"""
