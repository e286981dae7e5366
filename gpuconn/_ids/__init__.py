"""What an id is, what stands for a missing value, and how ids are numbered and restored."""
