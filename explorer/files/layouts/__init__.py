"""From tables to each system's replications, with one file for each way to lay them out."""
