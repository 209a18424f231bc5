"""The certificate checker. docs/certificates.md defines the format, and proves each step in full.

Read `check` first, then `lemma`, `balls`, `node`, `steps` and `eigenvalues`.
"""
