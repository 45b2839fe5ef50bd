"""What the live checks, the warnings and the remarks on the data should say."""
