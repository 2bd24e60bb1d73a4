"""Text as programs print it, rewritten as a plain table.

A recogniser takes the text and a list of notes. It returns the text unchanged if the layout is not
its own. It may drop only what it recognises, with a note if that holds numbers; whatever else it
finds, it leaves for the readers to account for. Those that refuse name the cause.
"""

from norta_core.files.prints import aligned, console, literals, statistics_packages

# In the order in which they run. One may prepare the text for the next.
RECOGNISERS = (
    console.refuse_markup,
    console.without_output_marks,
    literals.json_table,
    literals.r_vector,
    literals.bracketed_rows,
    console.refuse_cut_short,
    console.without_commands,
    console.commented_header,
    console.without_comments,
    statistics_packages.stata_correlations,
    statistics_packages.stata_listing,
    statistics_packages.sas_correlations,
    statistics_packages.matlab_blocks,
    aligned.pandas_series,
    aligned.aligned_columns,
    aligned.ragged_blocks,
)


def as_table(text: str) -> tuple[str, list[str]]:
    """`text` with one row to a line, and notes on what was dropped."""
    notes: list[str] = []
    for recogniser in RECOGNISERS:
        text = recogniser(text, notes)
    return text, notes
