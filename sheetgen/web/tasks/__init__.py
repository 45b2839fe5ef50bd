"""What the page's buttons do. Each task runs in a worker process, in a folder that holds its uploads."""
