"""Judging a rewritten formula by what it does, since its text cannot show whether it is right.

`trials` makes changed data, `probing` tries the formula on them, `rewritten_issues` words the verdict, and
`fallback` asks another engine where the first may be at fault.
"""
