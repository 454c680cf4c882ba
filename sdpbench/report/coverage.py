"""The sentences that say which graphs and which ε an answer covers."""

import pandas as pd

from sdpbench.report.text import counted

_MOST_RANGES = 5  # More would be a table, and not a sentence.


def sentences(runs: pd.DataFrame) -> str:
    """Describe the runs that have an answer. An ε is only said to cover the graphs that were run at it."""
    runs = runs[runs["gap"].notna()]
    if runs.empty:
        return ""
    graphs = runs.drop_duplicates("instance")
    from_gset = graphs["family"].str.startswith("gset").sum()
    text = (
        f"This is observed, and not proved, on {counted(len(graphs), 'graph')} with "
        f"{_range(graphs['n'], ',.0f')} vertices and {_range(graphs['m'], ',.0f')} nonzeros."
    )
    if from_gset:
        text += f" Gset gives {from_gset} of them."
    if runs["budget"].notna().any():
        return f"{text} Each run had a budget of {_range(runs['budget'].dropna(), ',.0f')} matvecs."
    ranges = runs.groupby("instance")["eps"].agg(lambda eps: _range(eps, "g")).value_counts()
    if len(ranges) == 1:
        return f"{text} On each, ε is {ranges.index[0]}."
    listed = [f"{eps} on {counted(count, 'graph')}" for eps, count in ranges.items()][:_MOST_RANGES]
    return f"{text} The range of ε is {', '.join(listed[:-1])}, and {listed[-1]}."


def _range(values: pd.Series, form: str) -> str:
    low, high = values.min(), values.max()
    return format(low, form) if low == high else f"{low:{form}} to {high:{form}}"
