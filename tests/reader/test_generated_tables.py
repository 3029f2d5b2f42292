"""A known table, written in any way, gives its true result, a warning of the cause or a refusal."""

import re
import tomllib
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from generated_tables import log, schedule, survey

import earthsweep as es

KINDS = [schedule, log, survey]
OUTPUT = {"trial_wedge": "total_horizontal", "layered": "total_horizontal", "micro_layer": "thrust"}
# A line of its own in a refusal. One inside a sentence is only an example of the form.
OFFER = re.compile(r"^columns = \{.*\}$", re.MULTILINE)


def true_result(case):
    with warnings.catch_warnings(action="ignore", category=es.InputWarning):
        return es.evaluate(case.model, **case.truth)[OUTPUT[case.model]].values.ravel()


def attempt(case, columns=None):
    """The outcome of reading the case's files, and what the user is told."""
    study = dict(case.study)
    if columns is not None:
        study[case.key] = study[case.key] | {"columns": columns}
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            found = es.sweep(case.model, **study)[OUTPUT[case.model]].values.ravel()
        except es.InputError as error:
            return "refused", str(error)
    told = "\n".join(str(x.message) for x in caught if x.category is es.InputWarning)
    expected = true_result(case)
    # Some files round their numbers to four decimals.
    is_same = found.shape == expected.shape and np.allclose(found, expected, rtol=1e-4)
    if is_same and not case.is_ambiguous:
        return "read", told
    # A warning about a decoy is no excuse for another number.
    if any(excuse in told for excuse in case.excuses):
        return "warned", told
    return "wrong", f"{found} for {expected}. {told}"


def outcomes_of(case):
    """What comes of the files as they are, of pasting each offered line, and of the true answer."""
    outcome, told = attempt(case)
    outcomes = {"as written": (outcome, told)}
    for number in range(1, 4):
        if outcome != "refused" or not (offer := OFFER.search(told)):
            break
        outcome, told = attempt(case, tomllib.loads(offer[0])["columns"])
        outcomes[f"after pasting {number}: {offer[0]}"] = (outcome, told)
    if outcome in ("refused", "warned") and case.answer:
        case.excuses.clear()
        outcomes["answered"] = attempt(case, case.answer)
    return outcomes


def check(kind, seeds):
    """Fail at any number that is wrong in silence. Returns the share of each first outcome."""
    counts = Counter()
    for seed in seeds:
        case = kind(seed)
        outcomes = outcomes_of(case)
        wrong = {step: told for step, (outcome, told) in outcomes.items() if outcome == "wrong"}
        assert not wrong, f"{kind.__name__}({seed}), {case.description}, in {Path.cwd()}"
        counts[outcomes["as written"][0]] += 1
        counts["read in the end"] += any(outcome == "read" for outcome, _ in outcomes.values())
    return {outcome: count / len(seeds) for outcome, count in counts.items()}


@pytest.mark.parametrize("kind", KINDS)
def test_a_few_tables(kind):
    assert check(kind, range(6))["read"] > 0


@pytest.mark.audit
@pytest.mark.parametrize("kind", KINDS)
def test_many_tables(kind):
    shares = check(kind, range(6, 156))
    # To refuse everything would pass the check.
    assert shares["read"] > 0.4
    assert shares["read in the end"] > 0.7


def test_another_number_is_caught():
    case = next(x for x in map(schedule, range(50)) if attempt(x)[0] == "read" and not x.excuses)
    case.truth["H"][-1] *= 1.001
    assert attempt(case)[0] == "wrong"
