"""Everything that writes: loading, closing, drafting, corrections, uploads, the nightly close and backups.

The pages, the API and the commands all call these, so that each rule is written once.
"""
