"""From a root to its matrix, and through its tree. The engine and the prover both run these."""
