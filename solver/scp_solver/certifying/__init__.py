"""The prover: it searches once more for a set above the bound, with a log of why none exists.

Nothing here needs trust. docs/certificates.md defines what it writes.
"""
