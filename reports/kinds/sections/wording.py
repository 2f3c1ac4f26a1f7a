"""Puts what a statement holds into words for its recipient, who knows the trade and not the software."""

import re

# A finding ends with its remedy, as an instruction to whoever operates AtRisk.
INSTRUCTION = re.compile(
    r"(If so, \w+|Add|Approve|Change|Check|Choose|Close|Correct|Give|Leave|Load|Map|Mark|Name|Propose|Raise|Remove"
    r"|Review|Run|Set|State|Submit|Supply|Use) "
)
SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")
CODES_THAT_QUOTE_PEOPLE = ("corrected_input",)
"""These findings give someone's reason, of which nothing may be cut."""

CHOICES = {
    "historical": "Historical simulation",
    "age_weighted": "Age-weighted historical simulation",
    "filtered": "Filtered historical simulation",
    "student_t": "Student's t",
    "student": "Student's t",
    "cornish_fisher": "Cornish-Fisher",
    "variance_covariance": "Variance-covariance",
    "monte_carlo": "Monte Carlo",
    "ewma": "EWMA",
    "garch": "GARCH",
    "ccc_garch": "GARCH with constant correlations",
    "bekk": "BEKK",
    "gpd": "Generalised Pareto tail",
    "gev": "Generalised extreme value",
    "sqrt": "Square root of time",
    "overlapping": "Overlapping periods",
    "non_overlapping": "Non-overlapping periods",
    "paths": "Simulated paths",
    "interpolated_inverted_cdf": "Interpolated empirical distribution",
    "inverted_cdf": "Empirical distribution of P&L",
    "loss_cdf": "Empirical distribution of losses",
}
INPUTS = {
    "market": "market data",
    "history": "earlier days' inputs",
    "frtb": "the FRTB's inputs",
    "tables": "input tables",
}


def without_instructions(code: str, message: str) -> str:
    """A finding's message without the closing sentences that say what to do in the software."""
    sentences = SENTENCE_END.split(message)
    if code not in CODES_THAT_QUOTE_PEOPLE:
        while len(sentences) > 1 and INSTRUCTION.match(sentences[-1]):
            sentences.pop()
    return " ".join(sentences)


def choice_in_words(choice: str) -> str:
    """The name of a method or a convention, for the word by which a parameter chooses it."""
    return CHOICES.get(choice, choice.replace("_", " ").capitalize())


def input_in_words(name: str) -> str:
    """What one of a statement's input hashes is of."""
    return INPUTS.get(name, name.replace("_", " "))
