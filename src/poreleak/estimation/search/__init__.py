"""The one search: every value of an unknown at which a theory gives what was measured.

A formula is surveyed over the unknown's whole range. Each dearer theory then takes the one below it
as its guess, corrects that by what its own few trials show, and tries where that guess fits.

    unknown ─▶ trials ─▶ survey ─▶ profile ─▶ closing_in ─▶ search
"""
