"""Advice in R's terms. The library's messages name the command line's flags, or Python's names."""

import re

from phylofy.models.catalogue import MODELS
from phylofy.read.r_data.r_values import IN_MEMORY

ARGUMENT_OF_FLAG = {"fix": "fixed", "covariate": "covariates", "param": "params", "seed": "rng"}
SWITCHES = ("prune_extinct", "stem", "power", "curves")
# After a flag, one of these is its value. Any other word belongs to the sentence.
_WORDS = (*MODELS, "ml", "round", "drop", "waits", "events", "dendropy", "lambda", "mu", "Myr")
_FLAGS = (
    *("model", "method", "ties", "input", "unit", "reader", "by", "birth", "death"),
    *SWITCHES,
    *ARGUMENT_OF_FLAG,
    *("rates", "rate", "case", "m", "q", "inverse", "start", "bounds", "smooth", "level"),
    *("bootstrap", "first_index", "resolution", "simulations", "models", "jobs", "sampling"),
    *("species", "groups", "scheme", "stem_age", "shift_ages", "shifts", "shifting", "drop"),
    *("mass_extinction", "clade", "clades", "scale", "tolerance", "tree", "column", "n0"),
    *("decimal", "encoding", "burnin", "thin", "nu", "tips", "events", "age", "max_events"),
    *("replicates", "rows"),
)
_NAME = r"[\w.]*\w"
_FLAG = re.compile(
    rf"(?<![^\s(])--(?P<flag>{'|'.join(_FLAGS).replace('_', '-')})(?![\w-])"
    rf"(?: (?P<value>'[^']*'|[,.](?= )|[\w.=,:+/-]*\w))?"
)
_PICK = re.compile(r"(?:NAME=)?FILE:(?:(\w+)=)?(\w+)")
_PHRASES = {
    "--csv, or .table(),": "`as.data.frame()`",
    "(--csv)": "(`as.data.frame()`)",
    ", or what `times --json` wrote": "",
    "The CSV and the JSON have": "`as.data.frame()` has",
    "The JSON lists": "`$tables` lists",
    "Give it as --model, or model=.": "Give it as --model.",
    " (in Python, unit= of BirthDeath)": "",
    " `phylofy doctor` lists what is installed.": "",
    " or in Python.": ".",
    "or in Python a RateClasses": "or give --birth a rate for each class",
    "such as numpy.log": "such as log",
    "use DiversityDependent": "make N the function's first argument",
    "a DataFrame or a list of rows": "a data frame or a named vector",
    'wrap the function as phylofy.BirthDeath(function, start={"a": 1})': "give the function as "
    "--birth, with --start a=1",
    'wrap the function as phylofy.Rates(function, start={"a": 1})': "give the function as "
    "--rate, with --start a=1",
    'bounds={"a": (0, 1)}': "--bounds a=0,1",
    "tree=1 (--tree 1)": "--tree 1",
    "Name one after a colon, or use": "Give one of them, or use",
    ", or use load_all, fit_all, compare_all or lineage_rates_all": "",
    "as if it had them all.": "as if it had them all. Add its row, or give one tree a number.",
    "the seed is": "--seed is",
    " is True.": " is TRUE.",
    " is False.": " is FALSE.",
}


def in_r_words(text: str) -> str:
    for phrase, in_r in _PHRASES.items():
        text = text.replace(phrase, in_r)
    text = re.sub(r"`phylofy (compare|lineages)`", r"`\1()`", text)
    text = re.sub(rf"{IN_MEMORY}, object (.+?)(?: \(\1\))?: ", r"the member \1: ", text)
    # A condition has the call, which names the source.
    text = re.sub(rf"{IN_MEMORY}(?:\[\d+\](?: \(.+?\))?)?: ", "", text)
    text += " Or give an R function." * text.startswith("formula ")
    text = _FLAG.sub(_argument, text).replace("` `", ", ") if "--" in text else text
    return _PICK.sub(lambda pick: f"`{_picked(pick)}`", text) if "FILE:" in text else text


def _argument(found: re.Match[str]) -> str:
    flag, value = found["flag"].replace("-", "_"), found["value"] or ""
    name = ARGUMENT_OF_FLAG.get(flag, flag)
    if flag == "rows":
        return f'`as.data.frame(x, rows = "{value}")`'
    if flag not in SWITCHES and (written := _value(flag, value)):
        return f"`{name} = {written}`"
    return f"`{name}{' = TRUE' * (flag in SWITCHES)}` {value}".rstrip()


def _value(flag: str, value: str) -> str | None:
    """The value as R writes it, or None if it is only the next word of the sentence."""
    if pick := _PICK.fullmatch(value):
        return f"list(NAME = {_picked(pick)})" if flag == "covariate" else _picked(pick)
    if pairs := re.findall(rf"({_NAME})=([^=]*?)(?:,(?={_NAME}=)|$)", value):
        if flag == "bounds":
            return f"list({pairs[0][0]} = c({pairs[0][1].replace(',', ', ')}))"
        assigned = ", ".join(f"{name} = {own}" for name, own in pairs)
        return f"list({assigned.replace('FILE', 'TABLE')})" if "FILE" in value else f"c({assigned})"
    if value.startswith("'") or value in (*_WORDS, ",", ".") or flag == "by":
        return '"' + value.strip("'") + '"'
    return value if re.fullmatch(r"[A-Z]+|[\d.][\d.e+-]*", value) else None


def _picked(pick: re.Match[str]) -> str:
    value = pick[2] if pick[2] == "CODE" else f'"{pick[2]}"'
    return f"list(table = TABLE, {pick[1] or 'column'} = {value})"
