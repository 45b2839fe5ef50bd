"""Reading workbooks back: recalculation engines, verify and explain."""
