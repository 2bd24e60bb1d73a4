"""The correlation matrix editor. Its grid is drawn by the code in browser/."""
