"""Tables, whatever holds them: one protocol, in `table`, and an adapter for each kind.

`inputs.open_table` picks the adapter, `ends.choose_ends` the columns, and `edges.read_edges` reads.
"""
