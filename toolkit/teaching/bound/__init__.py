"""The lower bound and the ejection chain, in plain Python, on a week that is small enough to follow."""
