"""Re-checking stored records: each set against its graph, and the records against each other."""
