"""A job's directives: the site's and the study's together, with the study's winning.

dask-jobqueue writes extra directives after its own lines, so a site's ``--time`` would otherwise
beat the study's walltime.
"""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .site_settings import note_unused


class _Setting(NamedTuple):
    """How a queue is asked for one thing."""

    # How dask-jobqueue's own line starts.
    line: str
    # The options that ask for the same.
    flags: tuple[str, ...]


_SETTINGS = {
    "slurm": {
        "queue": _Setting("#SBATCH -p ", ("-p", "--partition")),
        "account": _Setting("#SBATCH -A ", ("-A", "--account")),
        "walltime": _Setting("#SBATCH -t ", ("-t", "--time")),
        "cores": _Setting("#SBATCH --cpus-per-task=", ("-c", "--cpus-per-task")),
        "memory": _Setting("#SBATCH --mem=", ("--mem", "--mem-per-cpu")),
        "job_name": _Setting("#SBATCH -J ", ("-J", "--job-name")),
        "output": _Setting("#SBATCH -o ", ("-o", "--output")),
        "errors": _Setting("#SBATCH -e ", ("-e", "--error")),
        "clusters": _Setting("", ("-M", "--clusters", "--cluster")),
    },
    "pbs": {
        "queue": _Setting("#PBS -q ", ("-q",)),
        "account": _Setting("#PBS -A ", ("-A",)),
        "walltime": _Setting("#PBS -l walltime=", ("-l walltime",)),
        "resource_spec": _Setting("#PBS -l select=", ("-l select", "-l nodes")),
        "job_name": _Setting("#PBS -N ", ("-N",)),
        "output": _Setting("#PBS -o ", ("-o",)),
        "errors": _Setting("#PBS -e ", ("-e",)),
    },
    "sge": {
        "queue": _Setting("#$ -q ", ("-q",)),
        "account": _Setting("#$ -P ", ("-P",)),
        "walltime": _Setting("#$ -l h_rt=", ("-l h_rt",)),
        "job_name": _Setting("#$ -N ", ("-N",)),
        "output": _Setting("#$ -o ", ("-o",)),
        "errors": _Setting("#$ -e ", ("-e",)),
    },
    "lsf": {
        "queue": _Setting("#BSUB -q ", ("-q",)),
        "account": _Setting("#BSUB -P ", ("-P",)),
        "walltime": _Setting("#BSUB -W ", ("-W",)),
        "cores": _Setting("#BSUB -n ", ("-n",)),
        "memory": _Setting("#BSUB -M ", ("-M",)),
        "job_name": _Setting("#BSUB -J ", ("-J",)),
        "output": _Setting("#BSUB -o ", ("-o", "-oo")),
        "errors": _Setting("#BSUB -e ", ("-e", "-eo")),
    },
}
# Options that add to an earlier use of themselves, and do not replace it.
_REPEATABLE = {"-R", "-v", "-W", "-ac", "-hard", "-soft"}
# A flag, and the words after it. Text in quotes is one word.
_OPTION = re.compile(r"""(?<!\S)(-[\w-]+)=?((?:"[^"]*"|'[^']*'|\s(?!\s*[-#])|[^\s"'])*)""")


class _Option(NamedTuple):
    """One request of a directive, which may hold several."""

    flag: str
    # The setting that it asks for if we know it, and otherwise the flag.
    subject: str
    value: str
    text: str


@dataclass(frozen=True)
class Requests:
    """What the study itself asks of a queue. Anything else is left to the site."""

    kind: str
    # By the subjects of `_SETTINGS`. Memory is in bytes.
    given: Mapping[str, str | int]
    directives: Sequence[str]
    # The job's cores, whoever chose them.
    cores: int

    def fitted(self, site_directives: Sequence[str], skipped: Collection[str]) -> list[str]:
        """The site's directives, less or changed where they contradict the study."""
        directives = []
        for directive in site_directives:
            options = _options_in(self.kind, directive)
            texts = [self._fitted_option(option, skipped) for option in options]
            if texts == [option.text for option in options]:
                directives.append(directive)
            else:
                directives += filter(None, texts)
        return directives

    def fitted_resources(self, resource_spec: str) -> str:
        """A site's list of resources for PBS or SGE, with the study's cores and memory."""
        fitted = self.fitted([f"-l {resource_spec}"], skipped=())
        return ",".join(directive.removeprefix("-l ") for directive in fitted)

    def displaced_lines(self, directives: Sequence[str]) -> list[str]:
        """The starts of dask-jobqueue's lines that are mere defaults, and that these replace."""
        subjects = _subjects_of(self.kind, directives)
        return [
            setting.line
            for subject, setting in _SETTINGS[self.kind].items()
            if setting.line and subject in subjects and subject not in self.given
        ]

    def _fitted_option(self, option: _Option, skipped: Collection[str]) -> str:
        """The text of a site's option as it may stand, or "" if the study's takes its place."""
        is_replaced = option.subject in _subjects_of(self.kind, self.directives)
        if is_replaced and option.subject not in _REPEATABLE:
            return ""
        if self.kind == "sge" and option.flag == "-S" and not option.value.endswith("bash"):
            note_unused(option.text, "the job's script is written for bash")
            return ""
        setting = _SETTINGS[self.kind].get(option.subject)
        if setting is None or option.subject not in self.given:
            return self._with_cores_and_memory(option)
        if not any(skip in setting.line for skip in skipped):
            return ""
        # The site has its own way to ask for this, in place of dask-jobqueue's line.
        return option.text.removesuffix(option.value) + self._value_for(option)

    def _value_for(self, option: _Option) -> str:
        """What the study gives for the subject of a site's option, in that option's terms."""
        if option.flag == "--mem-per-cpu":
            return self._mebibytes(self.cores)
        if option.flag == "--mem":
            return self._mebibytes(1)
        if option.subject in ("queue", "account", "walltime", "cores", "job_name"):
            return str(self.given[option.subject])
        return option.value

    def _with_cores_and_memory(self, option: _Option) -> str:
        """A request to PBS or SGE in the site's own words, for the study's cores and memory."""
        text = option.text
        if "cores" in self.given:
            if self.kind == "sge" and option.flag == "-pe":
                text = re.sub(r"\S+$", str(self.cores), text)
            if self.kind == "pbs":
                text = re.sub(r"\b(ncpus|ppn)=\d+", rf"\1={self.cores}", text)
                if option.flag == "-l select" and "ncpus=" not in text:
                    text += f":ncpus={self.cores}"
        if "memory" in self.given:
            if self.kind == "sge" and re.fullmatch(r"-l \w*mem(_free|ory)?", option.flag):
                text = f"{option.flag}={self._mebibytes(self.cores)}"
            if self.kind == "pbs":
                text = re.sub(r"\bmem=\w+", f"mem={self._mebibytes(1)}B", text)
                if option.flag == "-l select" and not re.search(r"\bmem=", text):
                    text += f":mem={self._mebibytes(1)}B"
        return text

    def _mebibytes(self, shares: int) -> str:
        """One of so many shares of the study's memory."""
        return f"{math.ceil(int(self.given['memory']) / shares / 2**20)}M"


def grid_engine_directives(
    directives: Sequence[str], resource_spec: str, cores: int, job_bytes: int
) -> list[str]:
    """Requests for the shell, the cores and the memory, where the directives leave them out.

    dask-jobqueue asks SGE for none of them. SGE counts memory for each core.
    """
    flags = _subjects_of("sge", [*directives, f"-l {resource_spec}"])
    added = []
    # SGE may ignore the script's first line, and use the queue's shell, which is often csh.
    if "-S" not in flags:
        added.append("-S /bin/bash")
    if cores > 1 and "-pe" not in flags:
        added.append(f"-pe smp {cores}")
    if not any("mem" in flag for flag in flags):
        added.append(f"-l mem_free={math.ceil(job_bytes / cores / 2**20)}M")
    return added


def slurm_cluster(answer: str, script: str) -> str | None:
    """The cluster that took a job, if ``-M`` chose one. sbatch names it, even from a list."""
    named = re.search(r"(?:\d on cluster |^\d+;)(\S+)", answer, re.MULTILINE)
    if named:
        return named[1]
    cluster = None
    for directive in re.findall(r"^#SBATCH\s+(.*)", script, re.MULTILINE):
        for option in _options_in("slurm", directive):
            if option.subject == "clusters":
                cluster = option.value.strip("\"'")
    return cluster


def _subjects_of(kind: str, directives: Sequence[str]) -> set[str]:
    """All that these directives ask for."""
    return {option.subject for directive in directives for option in _options_in(kind, directive)}


def _options_in(kind: str, directive: str) -> list[_Option]:
    """A directive's requests. Each resource of ``-l a=1,b=2`` is one, with the flag ``-l a``."""
    options = []
    for found in _OPTION.finditer(directive):
        text = found[0].strip()
        flag = found[1]
        value = found[2].strip()
        # These two queues let a value follow its letter at once, as in -pdebug.
        if kind in ("slurm", "pbs") and not flag.startswith("--"):
            flag = flag[:2]
            value = text[2:].strip()
        if flag == "-l" and kind in ("pbs", "sge"):
            for resource in value.split(","):
                name, _, amount = resource.strip().partition("=")
                options.append(_option(kind, f"-l {name}", amount, f"-l {resource.strip()}"))
        else:
            options.append(_option(kind, flag, value, text))
    return options


def _option(kind: str, flag: str, value: str, text: str) -> _Option:
    """An option, with its subject looked up."""
    for subject, setting in _SETTINGS[kind].items():
        if flag in setting.flags:
            return _Option(flag, subject, value, text)
    return _Option(flag, flag, value, text)
