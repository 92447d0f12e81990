"""The files of a plan, each with its writer beside its reader. Plain tables go in and come out."""
