"""Connected components by the methods of the papers. `auto` is _ops/union_find.py."""
