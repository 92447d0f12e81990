"""The problem: a service, its slots and its bookings. Frozen, validated, and with money in cents."""
