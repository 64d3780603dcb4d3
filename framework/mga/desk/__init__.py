"""The planner's desk: a problem and its plan, changed step by step on a local page."""
