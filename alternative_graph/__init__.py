"""The compiled search that the coordinator and the dispatchers share."""
