"""The only place where the stages are joined into whole jobs."""
