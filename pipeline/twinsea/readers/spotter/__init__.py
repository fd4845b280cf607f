"""Sofar's Spotter: its memory card, what Sofar's parser makes of that, and its downloads. All are in UTC."""
