"""The page: a local server that does the commands' jobs for people who do not use a terminal."""
