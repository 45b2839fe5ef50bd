"""The values that only present results: the charts' columns, the outlook and the statuses' sentences."""
