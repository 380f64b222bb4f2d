"""Running slices on this process's threads or on an executor."""
