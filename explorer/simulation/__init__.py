"""What happens when the means are not known: sequential procedures, feasibility checks and experiments."""
