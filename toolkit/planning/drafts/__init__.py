"""A plan on the planner's desk: she may change anything, and is told what that breaks."""

from toolkit.planning.drafts.draft import Draft, Proposal, check_plan
from toolkit.planning.drafts.places import Place

__all__ = ["Draft", "Place", "Proposal", "check_plan"]
