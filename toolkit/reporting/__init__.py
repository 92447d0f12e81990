"""Everything that is written for people: plan files, reports, comparisons and the weekly run."""
