"""Storms, deadlines and verdicts. No I/O, and the time is always passed in."""

from taifu.watch.rules import Rules
from taifu.watch.state import FollowedStorm, WatchState
from taifu.watch.views import Deadline
from taifu.watch.watch import Change, Observation, Watch

__all__ = ["Change", "Deadline", "FollowedStorm", "Observation", "Rules", "Watch", "WatchState"]
