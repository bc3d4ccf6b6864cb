"""Warnings about a spec and its answers, in words."""
