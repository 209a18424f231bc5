"""One kind of `table`, whatever it came from, and the decisions that make edges of it.

In their order: where the `header` is, whether it is a `matrix`, which `columns` hold the ends and
the weights, and which `rows` are edges. Where the evidence is short, each refuses the table.
"""
