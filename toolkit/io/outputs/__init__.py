"""Reading back what Railweek wrote."""
