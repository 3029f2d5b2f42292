"""Where a queue's scheduler and workers listen, and whether they use TLS.

A site may choose ports and a network. Only the study may turn TLS off, or listen everywhere.
"""

import ipaddress
import re
from collections.abc import Mapping
from urllib.parse import urlsplit

from ...schema.sections import ClusterSpec
from ...util.messages import InputError, log_note
from .site_settings import SITE_FILE, JobOptions, note_unused

_LOOPBACK = "127.0.0.1"
# Dask opens a port even without a dashboard, so it is kept to this machine.
NO_DASHBOARD = f"{_LOOPBACK}:0"
_PLACE_KEYS = ("host", "interface")


def uses_tls(spec: ClusterSpec) -> bool:
    """Whether the run makes its own keys: unless the study says no, or chooses a protocol."""
    wanted = spec.options.get("security") if spec.security is None else spec.security
    if not isinstance(wanted, bool | None):
        raise InputError("security in [cluster] must be true or false.")
    if wanted is None:
        return "protocol" not in spec.options and "protocol" not in _own_options(spec)
    return wanted


def scheduler_options(spec: ClusterSpec, site: JobOptions) -> JobOptions:
    """The scheduler's options: ours, then the site's that are safe, then the study's."""
    own = _own_options(spec)
    place = _place_in_study(spec) or _place_at_site(site)
    options = {"dashboard": False, "dashboard_address": NO_DASHBOARD}
    options |= _safe_site_options(spec, site["scheduler_options"])
    # Dask refuses a port that differs from the one in the host's address.
    if host_and_port(place.get("host", ""))[1]:
        options.pop("port", None)
    return options | own | place


def host_and_port(address: object) -> tuple[str, int]:
    """The parts of such as "tcp://10.0.0.5:8786" or ":8787". What is absent is "" or 0."""
    text = str(address or "").rpartition("://")[2]
    if text.isdigit():
        return "", int(text)
    try:
        parts = urlsplit(f"//{text}")
        return parts.hostname or "", parts.port or 0
    except ValueError:
        # An IPv6 address without brackets has no port.
        return text, 0


def _own_options(spec: ClusterSpec) -> JobOptions:
    """The scheduler_options that the study gives."""
    options = spec.options.get("scheduler_options", {})
    if not isinstance(options, Mapping):
        raise InputError("scheduler_options in [cluster] must be a table.")
    return dict(options)


def _place_in_study(spec: ClusterSpec) -> JobOptions:
    """The host or the interface that the study gives the scheduler, if any."""
    if spec.host and spec.interface:
        raise InputError("[cluster] needs one of interface and host, and has both.")
    candidates = (
        _own_options(spec),
        {"host": spec.host, "interface": spec.interface},
        {"interface": spec.options.get("interface")},
    )
    for candidate in candidates:
        place = {key: candidate[key] for key in _PLACE_KEYS if candidate.get(key)}
        if place:
            return place
    return {}


def _place_at_site(site: JobOptions) -> JobOptions:
    """The host or the interface that the site gives the scheduler. Raises if there is none."""
    options = site["scheduler_options"]
    if "host" in options:
        if not _is_everywhere(options["host"]):
            return {"host": options["host"]}
        note_unused(f"host = {options['host']!r}", "the scheduler would listen on every network")
    interface = options.get("interface") or site.get("interface")
    if not interface:
        raise InputError(
            '[cluster] needs one of interface = "ib0" and host = "ADDRESS": where on this machine '
            "the workers reach the scheduler. Choose a network that only the cluster can see."
        )
    return {"interface": interface}


def _is_everywhere(address: object) -> bool:
    """Whether a server at this address, or at any of a list, listens on every network."""
    if isinstance(address, list):
        return not address or any(map(_is_everywhere, address))
    host, _ = host_and_port(address)
    try:
        return ipaddress.ip_address(host).is_unspecified
    except ValueError:
        return re.fullmatch(r"[0.*]*", host) is not None


def _safe_site_options(spec: ClusterSpec, site_options: JobOptions) -> JobOptions:
    """The site's options for the scheduler, but for its place and what would open it to others."""
    options = {key: value for key, value in site_options.items() if key not in _PLACE_KEYS}
    _, port = host_and_port(site_options.get("host"))
    if port:
        options.setdefault("port", port)
    if uses_tls(spec):
        for key in ("protocol", "security"):
            if key in options and not str(options.pop(key)).startswith("tls"):
                note_unused(f"the scheduler's {key}", "the run uses TLS with keys of its own")
    elif "protocol" in spec.options:
        options.pop("protocol", None)
    if options.pop("jupyter", False):
        note_unused("jupyter", "it would let others run code as you")
    address = options.pop("dashboard_address", None)
    if address and "dashboard_address" not in _own_options(spec):
        host, port = host_and_port(address)
        options["dashboard_address"] = f"{_LOOPBACK}:{port}"
        if host not in (_LOOPBACK, "localhost"):
            log_note(
                f"Note: dashboard_address = {address!r} in {SITE_FILE} is kept to {_LOOPBACK}, "
                "because the scheduler's web pages have no password."
            )
    return options
