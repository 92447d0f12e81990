"""Re-planning: a new export against a published plan, changing as little as pays."""

from toolkit.planning.replanning.replanning import Replan, replan

__all__ = ["Replan", "replan"]
