"""The walks inside a sheet, a cylinder or a sphere."""
