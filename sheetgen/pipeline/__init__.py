"""From options to a file: resolve, prepare, prove, write."""
