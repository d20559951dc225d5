"""How the dates were recorded: their step, their precision, and when observation ended."""
