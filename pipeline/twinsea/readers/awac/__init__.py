"""Nortek's first-generation AWAC: the binary file, its text exports, and NMEA."""
