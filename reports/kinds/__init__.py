"""The kinds of statement. Each has a folder with its schema, its content and its documents, and a line in `registry`.

A statement's content is a pure function of its inputs, so drafting and verifying run the same code. `daily` has what
the statements of a close share, `one_year` what those of the one-year simulation share, and `sections` the parts that
many documents have.
"""
