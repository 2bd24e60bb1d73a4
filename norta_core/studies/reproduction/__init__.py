"""The published figures beside ours, as the Markdown tables of docs/reproduction.md."""
