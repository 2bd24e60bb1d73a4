"""What is written from a model or a sample: columns of rows, the workbook, and the report."""
