"""The public analyses: labelled graphs in, labelled results out."""
