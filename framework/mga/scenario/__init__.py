"""From a YAML file to a Scenario: a problem, and the components that are to solve it."""
