"""Encodings with genes of their own: their parts, and the operators that suit them."""

from mga.errors import InputError
from mga.extension.components import Component, Configured

ACTIVITIES = "activities"  # the family of the encodings for tramp ships
SERVICES = "services"  # what the moves of a network name as their encoding
ENCODER = "encode_genes"  # its alias among the parts


def parts_of(encoding: Configured) -> dict[str, Configured]:
    """The encoding's decoder and encoder, if it has them, with the parameters that they share."""
    parts = {}
    for alias, trait in (("decode", "decoder"), (ENCODER, "encoder")):
        if step := encoding.component.traits[trait]:
            defaults = {
                name: argument.default
                for name, argument in step.arguments.items()
                if name not in step.supplied and argument.default is not argument.empty
            }
            shared = {k: v for k, v in encoding.values.items() if k in step.arguments}
            parts[alias] = Configured(step, defaults | shared)
    return parts


def check_suits(operator: Component, encoding: Component) -> None:
    """Refuse an operator that would find no genes, or whose work the decoder would undo."""
    has_genes = bool(encoding.traits["genes"])
    if operator.works_on_genes and not has_genes:
        raise InputError(f"{operator} changes an encoding's own genes, and {encoding} has none")
    if has_genes and not operator.works_on_genes:
        if operator.traits.get("deap"):
            raise InputError(f"{operator} changes permutations, but {encoding} has its own genes")
        check_encodes(encoding, f"{operator} changes tours")


def check_encodes(encoding: Component, need: str) -> None:
    """Refuse an encoding with genes but no `encode`. `need` says why one is needed."""
    if encoding.traits["genes"] and not encoding.traits["encoder"]:
        raise InputError(f"{need}, but {encoding} has no `encode` to turn tours into its genes")
