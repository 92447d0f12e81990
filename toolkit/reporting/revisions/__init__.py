"""What has changed since a week's last revision."""

from toolkit.reporting.revisions.comparing import revision_of
from toolkit.reporting.revisions.revision import BookingChange, Revision, changes_in_words

__all__ = ["BookingChange", "Revision", "changes_in_words", "revision_of"]
