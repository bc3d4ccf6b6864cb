"""Reads specs and data files, checks their form, and gives a Study."""
