"""Outcomes: figures computed from each row, such as the total, and what dependence does to them."""
