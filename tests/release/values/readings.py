"""The constant of each sample file, with each option for reading and with each pair."""

from itertools import combinations

from tests.release.interface import command
from tests.release.values.samples import SAMPLES

FOR_ALL = [
    "--weight length",
    "--invert-weight",
    "--invert-weight --min-length 2",
    "--unweighted",
    "--missing-weight 2",
    "--directed",
    "--undirected",
    "--transpose",
    "--largest-component",
    "--rates",
    "--reducible",
]
BY_KIND = {
    "table": [
        "--format edges",
        "--format matrix",
        "--header",
        "--no-header",
        "--decimal .",
        "--decimal ,",
        "--comments",
        "--no-comments",
    ],
    "map": ["--snap 1", "--units degrees", "--units plane"],
    "other": [],
}


def options_of(name):
    sample = SAMPLES[name]
    return [*FOR_ALL, *BY_KIND[sample.kind], *sample.options]


def singles(options):
    return ["", *options]


def pairs(options):
    """All but those that give one flag twice. The command refuses other absurd ones."""
    return [
        f"{first} {second}"
        for first, second in combinations(options, 2)
        if first.split()[0] != second.split()[0]
    ]


def constant(name, options):
    """None if the command refuses."""
    status, text = command(f"constant {name} {options}")
    return float(text) if status == 0 else None


def record(name):
    """Most options give one of a few constants, so each case holds only a position."""
    options = options_of(name)
    found = [constant(name, case) for case in singles(options) + pairs(options)]
    found = [None if kappa is None else float(f"{kappa:.12g}") for kappa in found]
    constants = list(dict.fromkeys(found))
    positions = " ".join(str(constants.index(kappa)) for kappa in found)
    return {"options": options, "constants": constants, "positions": positions}


def recorded(entry):
    """By options, each constant that `record` found."""
    cases = singles(entry["options"]) + pairs(entry["options"])
    constants = [entry["constants"][int(at)] for at in entry["positions"].split()]
    return {
        case: kappa
        for case, kappa in zip(cases, constants, strict=True)
        if kappa is not None
    }
