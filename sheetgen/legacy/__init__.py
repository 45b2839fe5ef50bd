"""What only the files of earlier releases need. Nothing here is written into a new one."""
