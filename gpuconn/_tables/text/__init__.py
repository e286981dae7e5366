"""Tables as text. `sniffer.sniff` works out how one is laid out, and `table` reads it."""
