"""``Instance``: validation, money, economics, orders and families."""
