"""What looks wrong in input that could be read. Each check is named for what it suspects."""
