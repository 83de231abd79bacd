"""Looking into a moment: expressions, diagrams and the hunt."""
