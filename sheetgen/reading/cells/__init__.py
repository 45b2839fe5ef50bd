"""What the text of one cell can mean. Every later stage asks this package."""
