"""The columns of a data set, from a table, a clean large CSV file, Parquet or a data frame."""
