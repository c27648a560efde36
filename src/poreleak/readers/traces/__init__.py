"""Time courses, as instruments export them. They are read by their structure, not by their maker.

A sheet's `cells` hold `blocks`, which `layouts` turns upright. A block's `columns` each have a
role, and `groups` splits a long table into its wells. `reading` makes traces of them.
"""
