"""Internal: solves a model from a public builder, with whatever rules its user has added.

The user's own model is only read, and at the end given its values. `blueprint` turns what she has
changed into plain `edits`. Those go to a `private_copy`, which may be in another process. There
`repair` fits a start to her rules, `fix_and_optimise` improves it, and the model's usual exact
method proves what it can. Each problem's folder has an `editable` that says what is its own.
"""
