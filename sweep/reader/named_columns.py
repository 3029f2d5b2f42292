"""Columns of a table of walls that may be meant for only one of a study's named models."""

from collections.abc import Sequence

from ..models.model import Model
from ..models.shared.named import named_among, parameter_given_by
from .titles import parameter_in, split_title, words_of

# The parameters by which one face of a wall differs from the other.
_OF_ONE_FACE = ("excavation", "side")


def _how_to_link(model: Model, parameter: str) -> str:
    """The advice on giving a column to one model alone."""
    name = f"{model.name}_{parameter}"
    return (
        f'To give it to {model.name} alone, write {parameter} = {{ formula = "{name}" }} under '
        f"[models.{model.name}], and title the column {name}."
    )


def question_of_model(title: str, models: Sequence[Model]) -> str:
    """What to say of an unused column such as "front_q", which names a model and its parameter.

    It is "" for any other title.
    """
    stem, unit = split_title(title)
    words = words_of(stem)
    for model in named_among(models):
        own = words_of(model.name)
        for named, rest in ((words[: len(own)], words[len(own) :]), _from_end(words, len(own))):
            others = " ".join(rest) + (f" ({unit})" if unit else "")
            parameter = parameter_in(others).name if named == own and rest else None
            if parameter is not None and parameter in model.parameters:
                problem = f"this reads like the {parameter} of {model.name}, but nothing uses it."
                return f"{problem} {_how_to_link(model, parameter)}"
    return ""


def _from_end(words: list[str], count: int) -> tuple[list[str], list[str]]:
    """So many of the last words, and those before them."""
    return words[-count:], words[:-count]


def caution_of_faces(parameter: str, models: Sequence[Model]) -> str:
    """The warning for a title that gives all the named models what is usually one face's.

    It is "" for any other parameter, and for a study of one face.
    """
    faces = [model for model in named_among(models) if parameter in model.parameters]
    takers = [model for model in faces if parameter_given_by(model, parameter)]
    if parameter not in _OF_ONE_FACE or len(faces) < 2 or not takers:
        return ""
    names = " and ".join(model.name for model in takers)
    return (
        f'it is read as the {parameter} of {names}. In columns, map it to "{parameter}" if that is '
        f"right. {_how_to_link(faces[-1], parameter)}"
    )
