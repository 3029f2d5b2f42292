"""Studies drawn at random across features, each with a second route to every one of its values.

The second route is `evaluate` on one model and one wall in plain numbers, and Python's own
arithmetic for formulas, envelopes and statistics.
"""

import itertools
import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w
from helpers import CAUTION, NO_SOLUTION, OK, SELF_SUPPORTING

import earthsweep as es

# Besides gamma and H: what each model needs, and what else it may be given.
MODELS = {
    "mononobe_okabe": ("phi", "side kh kv_ratio delta_ratio slope q"),
    "log_spiral": ("phi", "kh kv_ratio delta_ratio q"),
    "zhang_song": ("phi R", "kh kv_ratio delta_ratio q"),
    "slip_line": ("phi", "side kh delta_ratio slope q"),
    "stress_fan": ("phi", "side kh kv_ratio delta_ratio q"),
    "characteristics": ("phi", "side c delta_ratio q"),
    "unified_rankine": ("phi", "side c q"),
    "planar_wedge": ("phi", "c kh kv_ratio delta_ratio slope q"),
    "lagging_wedge": ("phi spacing", "c kh kv_ratio"),
    "nonlinear_upper_bound": ("c sigma_t m", "kh kv_ratio q"),
    "micro_layer": ("phi", "c q delta_ratio"),
    "rigid_wall": ("phi", "kh q"),
    "trial_wedge": ("phi", "side c kh kv_ratio delta_ratio slope q water_depth"),
    "layered": ("phi", "side c kh kv_ratio delta_ratio slope q water_depth"),
}
ONE_SIDED = {"log_spiral": "passive", "rigid_wall": "at_rest"}
ONE_SIDED |= dict.fromkeys(
    ("planar_wedge", "lagging_wedge", "nonlinear_upper_bound", "micro_layer"), "active"
)
WITH_PRESSURE = {"zhang_song", "unified_rankine", "micro_layer", "rigid_wall", "layered"}
# Values in SI, the unit, and a round factor that makes plausible US values of them.
VALUES = {
    "phi": ([26, 30, 34, 38], "degree", 1),
    "R": ([-1, -0.5, 0, 0.5], "1", 1),
    "side": (["active", "passive"], "", 1),
    "kh": ([0, 0.15, 0.5, 0.8], "1", 1),
    "kv_ratio": ([-0.5, 0, 0.5], "1", 1),
    "delta_ratio": ([0, 0.25, 0.75], "1", 1),
    "slope": ([0, 5, 12], "degree", 1),
    "m": ([1.2, 1.5, 2], "1", 1),
    "gamma": ([17, 18, 20], "kN/m3", 6),
    "H": ([3, 4.5, 7], "m", 3),
    "spacing": ([1, 1.5, 2], "m", 3),
    "water_depth": ([1, 2, 5], "m", 3),
    "q": ([0, 5, 20], "kPa", 20),
    "c": ([3, 8, 30], "kPa", 20),
    "sigma_t": ([20, 30, 40], "kPa", 20),
    "W": ([150, 300, 500], "kN/m", 60),
}
US_UNITS = {"m": "ft", "kPa": "psf", "kN/m3": "pcf", "kN/m": "lb/ft", "kN": "lb"}
WALL_NAMES = ["W1", "W10", "Süd 21", "=1+1", "a, b", "50% & $x_1$", "007"]
FORMULA_NAMES = [
    *("FS", "failed_sliding", "pressure_net", "moment", "Ka", "reason", "status_x"),
    *("MODEL_margin", "MODEL_K_2", "thrust_2", "x_quantile_y", "Ω", "governing_kh", "flags"),
]
LAYERS = {
    "BH1": [(2, 28, 17), (10, 35, 20)],
    "BH2": [(12, 31, 18)],
    "BH10": [(1, 36, 19), (1.5, 27, 17), (9, 33, 20)],
}
DEPTHS = [0, 0.5, 1]
SAMPLES = 4


@dataclass
class DrawnStudy:
    models: list
    units: str
    store: str
    fixed: dict = field(default_factory=dict)
    axes: dict = field(default_factory=dict)
    # One dict a wall: its name, its borehole and its own inputs.
    walls: list = field(default_factory=list)
    has_strata: bool = False
    has_pressure: bool = False
    # The name of W/(scale K), where K is the first model's.
    formula: str = ""
    # Whether the formula is 0 where the model has no solution.
    counts_unsolved: bool = False
    factored_phi: bool = False
    # The value of the formula at which W is solved for.
    target: float | None = None
    method: str = ""
    uncertain: dict = field(default_factory=dict)
    # The first model's own values. With any, the models are named, and a twin takes the study's.
    own: dict = field(default_factory=dict)

    def unit(self, si):
        return US_UNITS.get(si, si) if self.units == "us" else si

    def scaled(self, name, value):
        return value * VALUES[name][2] if self.units == "us" and name != "side" else value

    def variable(self, model, output):
        return f"{model}_{output}" if len(self.models) > 1 or self.own else output

    @property
    def scale(self):
        return self.scaled("W", 400)

    @property
    def sizes(self):
        walls = {"case": len(self.walls)} if self.walls else {}
        return walls | {name: len(values) for name, values in self.axes.items()}

    def positions(self, dims):
        ranges = (range(self.sizes[dim]) for dim in dims)
        return [dict(zip(dims, index, strict=True)) for index in itertools.product(*ranges)]

    def document(self):
        """The study as the tables of a study file. It writes the files that those name."""
        given = self.axes | self.fixed | self.uncertain
        define = {name: given.pop(name) for name in ("W", "phi_k") if name in given}
        if "W" in define:
            entry = define["W"] if isinstance(define["W"], dict) else {"value": define["W"]}
            define["W"] = entry | {"units": self.unit("kN/m")}
        if self.factored_phi:
            given["phi"] = {"formula": "atan(tan(phi_k)/1.25)"}
        if self.has_pressure:
            given["depth_ratio"] = DEPTHS
        outputs = ["K", "pressure"] if self.has_pressure else ["K"]
        if self.models != ["lagging_wedge"]:
            outputs.append("thrust")
        document = {"models": self.models, "units": self.units, "outputs": outputs}
        if self.own:
            document["models"] = {model: {"model": model} for model in self.models}
            document["models"][self.models[0]] |= self.own
            document["models"]["twin"] = {"model": self.models[0]}
        document["parameters"] = given
        if self.formula:
            text = f"W/({self.scale}*{self.variable(self.models[0], 'K')})"
            if self.counts_unsolved:
                text = f"where(unsolved, 0, {text})"
            define[self.formula] = {"formula": text, "worst": "low"}
        if define:
            document["define"] = define
        if self.target is not None:
            limits = {"low": 0, "high": 30 * self.scale, "worst": "high"}
            document["solve"] = {"parameter": "W", "output": self.formula, "value": self.target}
            document["solve"] |= limits
        if self.method:
            document["sampling"] = {"method": self.method, "n": SAMPLES, "seed": 1}
        if self.walls:
            pd.DataFrame(self.walls).to_csv("walls.csv", index=False)
            document["cases"] = "walls.csv"
        if self.has_strata:
            rows = [
                (name, self.scaled("H", thickness), phi, self.scaled("gamma", gamma))
                for name, layers in LAYERS.items()
                for thickness, phi, gamma in layers
            ]
            table = pd.DataFrame(rows, columns=["borehole", "thickness", "phi", "gamma"])
            table.to_csv("strata.csv", index=False)
            document["strata"] = "strata.csv"
        return document

    def compute(self):
        document = self.document()
        if self.store == "memory":
            models = document.pop("models")
            parameters = document.pop("parameters")
            return es.sweep(models, **document, **parameters, progress=False)
        document["storage"] = {"format": self.store}
        Path("study.toml").write_text(tomli_w.dumps(document), "utf-8")
        es.run("study.toml", "out", overwrite=True, progress=False).close()
        return es.open("out")

    def inputs_at(self, position):
        """All that is given for one wall, by name. A position may hold its drawn values too."""
        inputs = dict(self.fixed)
        inputs |= {name: values[position.get(name, 0)] for name, values in self.axes.items()}
        inputs |= {name: position[name] for name in self.uncertain if name in position}
        if self.walls:
            wall = self.walls[position.get("case", 0)]
            inputs |= {name: value for name, value in wall.items() if name in VALUES}
            for number, (thickness, phi, gamma) in enumerate(LAYERS.get(wall.get("hole"), ()), 1):
                inputs |= {f"phi_{number}": phi, f"gamma_{number}": self.scaled("gamma", gamma)}
                if number < len(LAYERS[wall["hole"]]):
                    inputs[f"thickness_{number}"] = self.scaled("H", thickness)
        if self.factored_phi and "phi_k" in inputs:
            inputs["phi"] = math.degrees(math.atan(math.tan(math.radians(inputs["phi_k"])) / 1.25))
        return inputs

    def one_wall(self, model, inputs):
        """One model's outputs for one wall."""
        from earthsweep.models.catalogue import MODELS as DECLARED

        declared = DECLARED[model]
        own = {name: value for name, value in inputs.items() if name in declared.parameters}
        if model == self.models[0]:
            own |= self.own
        outputs = [name for name in ("K", "thrust") if name in declared.outputs]
        if self.has_pressure and "pressure" in declared.outputs:
            outputs.append("pressure")
            own["depth_ratio"] = DEPTHS
        result = es.evaluate(model, outputs=outputs, units=self.units, progress=False, **own)
        return {name: variable.values[()] for name, variable in result.data_vars.items()}

    def expected(self, position):
        """Each variable's value and status at one position."""
        inputs = self.inputs_at(position)
        walls = {model: self.one_wall(model, inputs) for model in self.models}
        first = walls[self.models[0]]
        found = {}
        if self.target is not None:
            root = self.target * self.scale * first["K"]
            if not 0 < root <= 30 * self.scale:
                root = math.nan
                for name in first:
                    first[name] = NO_SOLUTION if name == "status" else first[name] * math.nan
            inputs["W"] = root
            found["W"] = (root, first["status"])
        if self.formula:
            with np.errstate(all="ignore"):
                found[self.formula] = (inputs["W"] / (self.scale * first["K"]), first["status"])
            if self.counts_unsolved and first["status"] >= NO_SOLUTION:
                found[self.formula] = (0.0, first["status"])
        for model, wall in walls.items():
            for output in wall.keys() - {"status"}:
                found[self.variable(model, output)] = (wall[output], wall["status"])
        return found

    def model_of(self, name):
        """The model whose own output this variable is, or None."""
        for model, output in itertools.product(self.models, ("K", "thrust", "pressure")):
            if name == self.variable(model, output):
                return model
        return None

    def worst(self, name, position, over):
        """A variable's value and status in the envelope over a dimension, or plainly for None."""
        if over is None:
            return self.expected(position)[name]
        cases = [self.expected(position | own)[name] for own in self.positions([over])]
        values, statuses = zip(*cases, strict=True)
        side = ONE_SIDED.get(self.model_of(name)) or self.inputs_at(position).get("side")
        if self.model_of(name) == self.models[0]:
            side = self.own.get("side", side)
        if self.model_of(name) == "zhang_song":
            side = "active"
        is_low = name == self.formula or (self.model_of(name) and side == "passive")
        status = max(statuses)
        if status == SELF_SUPPORTING and OK in statuses:
            status = OK
        if status > CAUTION:
            return math.nan, status
        return (np.min(values, axis=0) if is_low else np.max(values, axis=0)), status


def draw_study(random):
    """A small study, with each feature in about a third of them."""
    models = random.sample(sorted(MODELS), random.choice([1, 1, 2]))
    if random.random() < 0.2:
        models = ["layered"]
    store = random.choice(["memory", "netcdf", "zarr"])
    study = DrawnStudy(models, random.choice(["si", "us"]), store)
    needed = {"gamma", "H"}.union(*(MODELS[model][0].split() for model in models))
    optional = set.intersection(*({*MODELS[model][1].split()} for model in models)) - needed
    names = sorted(needed) + [name for name in sorted(optional) if random.random() < 0.5]
    study.has_strata = models == ["layered"] and random.random() < 0.6
    if study.has_strata:
        names = [name for name in names if name not in ("phi", "gamma")]
    if random.random() < 0.6:
        study.formula = random.choice(FORMULA_NAMES).replace("MODEL", models[0])
        if len(models) == 1 and random.random() < 0.2:
            study.formula = f"{models[0]}_thrust"
        if random.random() < 0.3:
            study.target = random.choice([1, 1.5])
        else:
            names.append("W")
            study.counts_unsolved = random.random() < 0.5
    random.shuffle(names)
    choices = {name: [study.scaled(name, x) for x in VALUES[name][0]] for name in names}
    if "phi" in names and random.random() < 0.25:
        study.factored_phi = True
        names[names.index("phi")] = "phi_k"
        choices["phi_k"] = choices.pop("phi")

    if study.has_strata or random.random() < 0.4:
        own = ["H", *(name for name in ("q", "W") if name in names and random.random() < 0.5)]
        for label in random.sample(WALL_NAMES, random.choice([2, 3])):
            wall = {"wall": label} | {name: random.choice(choices[name]) for name in own}
            if study.has_strata:
                wall["hole"] = random.choice(sorted(LAYERS))
            study.walls.append(wall)
        names = [name for name in names if name not in own]
    numbers = [name for name in names if name != "side"]
    if len(numbers) > 2 and random.random() < 0.3:
        study.method = random.choice(["monte_carlo", "sobol", "morris"])
        for name in numbers[:2]:
            ends = {"low": min(choices[name]), "high": max(choices[name])}
            study.uncertain[name] = {"distribution": "uniform", **ends}
            names.remove(name)
    for name in names[: 1 if study.method else random.choice([1, 2])]:
        study.axes[name] = random.sample(choices[name], min(len(choices[name]), 3))
    study.fixed = {name: random.choice(choices[name]) for name in names if name not in study.axes}
    study.has_pressure = models[0] in WITH_PRESSURE and not study.method and random.random() < 0.4
    if study.formula != f"{models[0]}_thrust" and random.random() < 0.35:
        taken = " ".join(("gamma H", *MODELS[models[0]])).split()
        replaceable = [name for name in study.fixed if name in taken]
        for name in random.sample(replaceable, min(len(replaceable), 2)):
            study.own[name] = random.choice(choices[name])
    return study
