"""Graph files in, and tables and graphs out: one module to a family of formats."""
