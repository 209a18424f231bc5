"""What the releases promised: programs that follow their docs keep working, and their files open.

Each `release-*` folder was written by that release. These tests use only what is public, and pass
on the latest of them. Add to them; never adapt them, and never write those files anew.
"""
