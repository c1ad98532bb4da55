"""What may be passed as `data=`. Each kind of table gives all its columns in one evaluation.

`opening.open_table` is the way in, and `table.Table` says what it returns. A source may shuffle,
sample or be used up, so two columns that were fetched separately need not describe the same rows.
"""
