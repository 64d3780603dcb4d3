"""A planner's workbook, as the keys of a scenario."""
