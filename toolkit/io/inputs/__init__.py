"""A week from its files: the bookings, the slots and the options."""
