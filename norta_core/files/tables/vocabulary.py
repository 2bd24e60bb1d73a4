"""The labels by which tables mark what is not data. Each pattern is for a whole, folded label."""

import re

from norta_core.files.names import folded

# These are also searched for by Arrow, so they keep to the syntax that RE2 shares with Python.
TOTAL = r"(.*[ (-])?((sub|grand)?totals?|sums?|(zwischen)?summe|(ins)?gesamt)([ :.)].*)?|all"
STATISTICS = {
    "mean": r"means?|averages?|avg|m|mittelwert",
    "median": r"median|mdn",
    "std": r"sd|s\.d|std|st\w*\.? ?dev\w*|standard deviation",
    "var": r"variance|var",
    "min": r"min|minimum",
    "max": r"max|maximum",
    "count": r"n|count|obs",
}
_OTHER_SUMMARIES = (
    r"((grand|sub) ?)?(totals?|sums?)|summe|gesamt|(cronbach.?s? )?(alpha|α)|reliability|ave|cr"
    r"|skew(ness)?|kurtosis|range|vif|se|observations|sample size|volatility|eigenvalues?"
    r"|determinant"
)
_SUMMARY = re.compile(f"({'|'.join([*STATISTICS.values(), _OTHER_SUMMARIES])})[.:]?")

_CORRELATION = re.compile(
    r".*([ck]orr[eé]la|pearson|spearman|kendall).*|r|rho|ρ|tau|τ|corr?([ _.]?coef\w*)?"
    r"|coef\w*|estimate|value|freq"
)
# What programs print beside a correlation.
_TEST_RESULT = re.compile(
    r"\$?(p|prob|sig|q)([ _.(-].*|val\w*|adj|abilit.*|nifi.*)?|\$?n|n[ _.]?obs|sample size.*|[tz]"
    r"|(t[ _.]?)?stat\w*|df\w*|parameter|se|std[ _.]*err\w*|(ci|conf)([\d _.%].*)?|\d+% ?ci.*"
    r"|(lower|upper|low|high)([ _.].*)?|bf10|power|abs[ _.(].*|r2|method"
)


def is_summary(label: str) -> bool:
    """Whether a label is that of a total, a mean or the like."""
    return bool(_SUMMARY.fullmatch(folded(label)))


def is_correlation(label: str) -> bool:
    """Whether a label could head correlations."""
    return bool(_CORRELATION.fullmatch(folded(label))) and not is_test_result(label)


def is_test_result(label: str) -> bool:
    """Whether a label is that of a p-value, a sample size, a confidence limit or the like."""
    return bool(_TEST_RESULT.fullmatch(folded(label)))
