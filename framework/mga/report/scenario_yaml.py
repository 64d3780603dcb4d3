"""Settings as YAML that reads back the same."""

import re
from collections.abc import Mapping
from typing import Any

import yaml


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True


def _represent_text(dumper: _Dumper, text: str) -> yaml.ScalarNode:
    """PyYAML quotes `NO` and `007` itself, but not `008` or `1e3`, which are numbers to others."""
    style = "'" if re.match(r"[-+.]?\d", text) else None
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _represent_text)


def scenario_text(scenario: Mapping[str, Any]) -> str:
    return yaml.dump(dict(scenario), Dumper=_Dumper, sort_keys=False, allow_unicode=True)
