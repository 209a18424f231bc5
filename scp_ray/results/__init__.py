"""Records and the folder that holds them. `record` and `outcome` need no pyarrow."""
