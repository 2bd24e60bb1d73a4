"""Charts, widgets, text and colours that several pages share."""
