"""The certificate checker. Start at `check`. docs/certificates.md proves each step in full."""
