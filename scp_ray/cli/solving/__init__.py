"""What `solve` and `check` read, print and write. It is imported only once a command runs."""
