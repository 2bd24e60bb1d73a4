"""The tolerances that several packages share, each with its reason."""

# Arithmetic leaves this much error in an entry, such as the asymmetry of np.corrcoef's result.
ENTRY_TOLERANCE = 1e-12

# An eigenvalue this little below 0 is the eigensolver's rounding, and counts as 0.
EIGENVALUE_TOLERANCE = 1e-12

# A model this close to the target in every entry hits it. Matching is about ten times finer.
TARGET_TOLERANCE = 1e-9

# An eigenvalue is shown as negative only below −this. Errors of matching, or of the digits in a
# file, can push the zero eigenvalues of a singular matrix that far.
SHOWN_EIGENVALUE_TOLERANCE = 1e-9
