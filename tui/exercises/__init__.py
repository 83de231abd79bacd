"""Homework: inventing a program, and marking a trace of it."""
