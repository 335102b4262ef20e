"""The algorithms of Van Barel, Van Buggenhout and Vandebril, each in the file of its name.

`Polynomials` and `Rationals` are the way in. They call `updating`, or `downdating`, which runs one
of `explicit`, `implicit`, `eigenvector` and `twisted`. Pencils move their poles with `poles`.
"""
