"""The elliptope, or all 3 × 3 correlation matrices, and the parts of it that methods reach."""
