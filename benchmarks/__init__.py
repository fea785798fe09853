"""Measurements, as ratios from one run. `make bench` runs the speed ones."""
