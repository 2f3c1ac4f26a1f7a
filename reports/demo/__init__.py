"""The demo: a made-up bank and a made-up insurer, on real market history.

`book` and `insurer` write their book folders, and `build` loads, closes and signs them. All random numbers come from
one seed, so a change to the order in which they are drawn changes the demo's figures.
"""
