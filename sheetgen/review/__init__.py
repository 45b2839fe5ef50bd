"""Reviewing a workbook that someone made by hand.

Such a workbook has no blueprint. So `finding` looks for its series, `decomposition` recognizes the steps of
the method among its cells, `judging` checks each step from the ones before it, and `report` words that.
"""
