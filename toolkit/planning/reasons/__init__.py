"""Why cargo is off rail or outside its preferred window. Every reason is verified."""

from toolkit.planning.reasons.explaining import explain

__all__ = ["explain"]
