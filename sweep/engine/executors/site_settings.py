"""What a site has set for dask-jobqueue, in a jobqueue.yaml or elsewhere in dask's settings."""

from collections.abc import Mapping
from typing import Any

import dask.config

from ...util.messages import InputError, log_note

# Keyword arguments of dask-jobqueue, which has no types. A user may add any.
JobOptions = dict[str, Any]

SITE_FILE = "the site's jobqueue.yaml"
# The options that are lists, each with the older name that dask-jobqueue still reads.
OLDER_NAMES = {
    "job_script_prologue": "env_extra",
    "job_extra_directives": "job_extra",
    "job_directives_skip": "header_skip",
    "worker_extra_args": "extra",
}


def site_settings(section: str) -> JobOptions:
    """The site's settings for a queue, named as arguments, without dask-jobqueue's own defaults."""
    defaults = _section_of(dask.config.merge(*dask.config.defaults), section)
    # A site may well write the very value that is the default.
    written = _section_of(dask.config.collect(), section)
    settings = {}
    for key, value in _section_of(dask.config.config, section).items():
        if value is not None and (value != defaults.get(key) or value == written.get(key)):
            settings[key] = value
    if "name" in settings:
        settings["job_name"] = settings.pop("name")
    scheduler_options = settings.get("scheduler_options", {})
    settings["scheduler_options"] = _as_arguments(scheduler_options, "scheduler-options")
    return settings


def _section_of(config: Mapping[str, Any], section: str) -> JobOptions:
    """One queue's part of a dask configuration."""
    table = dask.config.get(f"jobqueue.{section}", None, config=dict(config))
    return _as_arguments(table or {}, section)


def _as_arguments(table: object, name: str) -> JobOptions:
    """A table of the site's, with underscores for the hyphens in its keys."""
    if not isinstance(table, Mapping):
        raise InputError(f"{name} in {SITE_FILE} must be a table, not {table!r}.")
    return {str(key).replace("-", "_"): value for key, value in table.items()}


def list_in(options: Mapping[str, Any], key: str) -> list[str]:
    """The entries of an option that is a list, under its name or else its older name."""
    entries = options.get(key) or options.get(OLDER_NAMES[key]) or []
    if not isinstance(entries, list | tuple | set):
        entries = [entries]
    return [str(entry) for entry in entries if entry is not None]


def note_unused(setting: str, reason: str) -> None:
    """Say that one of the site's settings is not followed, and why."""
    log_note(f"Note: {setting} in {SITE_FILE} is not used, because {reason}.")
