"""Decode JMA typhoon bulletins and hold them to their issue times."""
