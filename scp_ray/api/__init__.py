"""What `scp_ray` exports. `scp-ray solve` is built on it."""
