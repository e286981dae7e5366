"""The part of cupyx that the simulator offers."""
