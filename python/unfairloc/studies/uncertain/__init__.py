"""Plans under uncertain costs: the stress test, and the plan with the best worst case."""
