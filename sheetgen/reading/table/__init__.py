"""Stage 3: find the tables in a grid, each as named columns with a row for every observation."""
