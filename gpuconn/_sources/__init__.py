"""Bytes: paths, URLs, standard input, archives, compression and folders, and what marks them."""
