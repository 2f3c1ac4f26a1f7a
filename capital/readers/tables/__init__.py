"""The last stage: a `Table` becomes factors, quotes, positions, P&L or records. Each kind of table has a module.

A check of what the values mean belongs in that module. `Table.refuse` names rows that cannot be used, `Table.warn`
records a doubt, and `Table.note` records what was assumed.
"""
