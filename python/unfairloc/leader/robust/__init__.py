"""Worst cases, and the plan with the best one, as uses of the loop."""
