"""Simulated annealing over the cargo and the timetable together."""
