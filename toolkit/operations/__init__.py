"""The unattended weekly run: its inbox, index, delivery and scheduling."""
