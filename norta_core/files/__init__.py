"""Matrices, data and specs in; samples, specs and links out."""

from norta_core.files.data import DataFile, read_data
from norta_core.files.data_spec import spec_from_data
from norta_core.files.entries import CovarianceError, MissingEntriesError
from norta_core.files.links import decode_link, encode_link
from norta_core.files.matrix import MatrixFile, matrix_csv, read_matrix
from norta_core.files.samples import python_snippet, write_samples
from norta_core.files.specs import load_spec, load_workspace
from norta_core.files.tables.numbers import parse_number
from norta_core.files.variables.rows import VariableListError
from norta_core.files.variables.workbook import write_spec_workbook

__all__ = [
    "CovarianceError",
    "DataFile",
    "MatrixFile",
    "MissingEntriesError",
    "VariableListError",
    "decode_link",
    "encode_link",
    "load_spec",
    "load_workspace",
    "matrix_csv",
    "parse_number",
    "python_snippet",
    "read_data",
    "read_matrix",
    "spec_from_data",
    "write_samples",
    "write_spec_workbook",
]
