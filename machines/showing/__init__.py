"""Values as text, the sentence about a step, and results."""
