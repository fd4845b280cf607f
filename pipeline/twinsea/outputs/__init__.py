"""Stores tables and exports, and loads them again. It computes nothing."""
