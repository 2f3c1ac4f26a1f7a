"""Vectorised full revaluation.

A position type (`types/`) breaks its positions into a few kinds of claims (`claims/`). Claims are netted by owner
before anything is priced, so no positions x scenarios matrix is ever held.

An *owner* is whatever values are summed by: a portfolio, or a single position. A *state* is one set of levels of the
risk factors: the day's own, or those of one scenario.
"""
