"""Vectorised full revaluation.

A position type (`types/`) breaks its positions into a few kinds of claims (`claims/`). Claims are netted
by owner before anything is priced, so no positions x scenarios matrix is ever held.
"""
