"""Planning beyond one corridor: loads of several resources, split bookings, and sets that must come back."""
