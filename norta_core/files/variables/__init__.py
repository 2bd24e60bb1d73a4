"""The list of variables: a table with one row for each, as analysts keep it.

| Module | Job |
|---|---|
| `vocabulary` | The words people use for families, parameters and measures |
| `parameters` | A family and its named parameters become a marginal |
| `calls` | Calls such as `PERT(80, 100, 160)`, read and written |
| `header` | Where the list is in a sheet, and what each column means |
| `rows` | Each row becomes a variable, or a problem that names its cell |
| `correlations` | The matrix and the measure that come with the list |
| `reading` | A whole file becomes a workspace |
| `merging` | A list is laid over the variables of a spec |
| `cells`, `workbook` | A spec written out as such a list |
"""
