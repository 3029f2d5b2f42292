"""A job's walltime and memory, which the queues spell and read in different ways."""

import math
import re

from dask.utils import parse_bytes

from ...util.messages import InputError, warn

_CLOCK = re.compile(r"\d+:\d+:\d+")
# Slurm's D-HH, D-HH:MM and D-HH:MM:SS, then [D:]HH:MM:SS, then such as 1d 12h and 90min.
_CLEAR_FORMS = (
    re.compile(r"(\d+)-(\d+)(?::(\d+))?(?::(\d+))?"),
    re.compile(r"(?:(\d+):)?(\d+):(\d+):(\d+)"),
    re.compile(r"(?=\d)(?:(\d+) ?d ?)?(?:(\d+) ?h ?)?(?:(\d+) ?m(?:in)? ?)?(?:(\d+) ?s)?"),
)
_TWO_FIELDS_MEAN = {
    "slurm": "minutes and seconds to Slurm, but hours and minutes to LSF",
    "pbs": "minutes and seconds to PBS, but hours and minutes to LSF",
    "sge": "not a form that SGE defines, and other queues read it as minutes or as hours",
    "lsf": "hours and minutes to LSF, but minutes and seconds to Slurm and PBS",
}
_ONE_FIELD_MEANS = {
    "slurm": "minutes to Slurm, but seconds to PBS and SGE",
    "pbs": "seconds to PBS, but minutes to Slurm and LSF",
    "sge": "seconds to SGE, but minutes to Slurm and LSF",
    "lsf": "minutes to LSF, but seconds to PBS and SGE",
}
# No worker starts in less, so a smaller bare number was not meant as bytes.
_LEAST_BYTES = 250_000_000


def walltime_for(kind: str, walltime: str) -> str:
    """The walltime as this queue reads it. One with no single meaning is left as it is."""
    seconds = _seconds_in(walltime)
    if seconds is None:
        return walltime
    if kind == "lsf":
        hours, minutes = divmod(math.ceil(seconds / 60), 60)
        return f"{hours:02}:{minutes:02}"
    if _CLOCK.fullmatch(walltime) or (kind == "slurm" and "-" in walltime):
        return walltime
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours:02}:{minutes:02}:{seconds:02}"


def _seconds_in(walltime: str) -> int | None:
    """The length of a walltime that can be read in only one way, or else None."""
    for form in _CLEAR_FORMS:
        fields = form.fullmatch(walltime.strip())
        if fields:
            days, hours, minutes, seconds = map(int, fields.groups("0"))
            return ((24 * days + hours) * 60 + minutes) * 60 + seconds
    return None


def warn_of_unclear_walltime(kind: str, walltime: str, where: str) -> None:
    """Warn of a walltime whose length depends on the queue that reads it."""
    if re.fullmatch(r"\d+:\d+", walltime.strip()):
        meaning = _TWO_FIELDS_MEAN[kind]
    elif walltime.strip().isdigit():
        meaning = _ONE_FIELD_MEANS[kind]
    else:
        return
    warn(
        f'walltime = "{walltime}" in {where} is ambiguous: it is {meaning}. It is passed on as it '
        'is. Write hours, minutes and seconds in quotes, as in "02:00:00" for two hours.'
    )


def memory_bytes(memory: str | float, where: str) -> int:
    """The bytes of a job's memory. Warns of a bare number that cannot have been meant as bytes."""
    try:
        size = parse_bytes(memory)
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f'memory in {where} must be a size such as "8GB": {error}') from None
    has_unit = str(memory).strip()[-1:].isalpha()
    if not has_unit and size < _LEAST_BYTES:
        warn(
            f'memory = "{memory}" in {where} has no unit, so it is {size:,} bytes, in which no '
            f'worker can start. Give a unit, as in "{memory}MB" or "8GB".'
        )
    return size
