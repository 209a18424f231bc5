"""What runs on a node: the Ray task, its helper process and the fork that solves."""
