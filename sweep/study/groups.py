"""The `groups` of [sampling]: sets of uncertain parameters that are ranked as one."""

from collections.abc import Collection, Mapping

from ..sampling.design import Design
from ..schema.spelling import match_name, parameter_named
from ..util.messages import InputError

Groups = tuple[tuple[str, tuple[str, ...]], ...]


def read_groups(table: Mapping[str, object], uncertain: Collection[str]) -> Groups:
    """Each group's name and members, as the study spells them. None may be in two groups."""
    groups = {name: _read_members(name, members, uncertain) for name, members in table.items()}
    owners: dict[str, str] = {}
    for name, members in groups.items():
        for member in members:
            if member in owners:
                raise InputError(
                    f"groups in [sampling] lists {member} twice, in {owners[member]} and in "
                    f"{name}. A parameter can be in only one group."
                )
            owners[member] = name
    for name, members in groups.items():
        if name in uncertain and name not in members:
            raise InputError(
                f"The group {name} in [sampling] has the name of a distribution that is not in "
                "it. Choose another."
            )
    return tuple(groups.items())


def _read_members(name: str, members: object, uncertain: Collection[str]) -> tuple[str, ...]:
    """The names of one group's distributions."""
    if not name.strip() or not name.isprintable():
        raise InputError(f"groups in [sampling] has {name!r}, which is no name for a group.")
    if not isinstance(members, list) or not members or not all(isinstance(x, str) for x in members):
        raise InputError(
            f"groups in [sampling] has {name} = {members!r}, but must be like "
            '{ strength = ["c", "phi"] }.'
        )
    spelled = (x if x in uncertain else parameter_named(x) or x for x in members)
    return tuple(match_name(f"distribution in the group {name}:", x, uncertain) for x in spelled)


def check_correlated_within(design: Design) -> None:
    """Refuse a correlation between parameters that the method ranks apart."""
    if "groups" not in design.sampler.options:
        return
    factor_of = dict(zip(design.distributions, design.factor_numbers, strict=True))
    for first, second, rank in design.correlation:
        if rank and factor_of[first] != factor_of[second]:
            raise InputError(
                f'The correlation of {first} and {second} needs method = "monte_carlo", or both in '
                f'one group, as in groups = {{ both = ["{first}", "{second}"] }}: the indices of '
                f"{design.method} assume that the parameters are independent, but within a group."
            )
