"""Simulated annealing that takes runs of steps out of a plan and puts them back at their best places."""
