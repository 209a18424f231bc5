"""The commands. Each parses options, calls one function and prints, and imports lazily."""
