"""What the text of one cell can mean. Every later stage asks this package.

`shapes` reduces a cell to its shape. `numbers` and `labels` say how a shape gives a number or a period, and
`kinds` sums that up in one letter. `words` and `languages` hold the vocabulary of headers and dates.
"""
