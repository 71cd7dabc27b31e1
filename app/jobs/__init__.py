"""The process pool, its queue and budgets, and the functions that run in it."""
