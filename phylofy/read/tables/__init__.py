"""Tables of times, from text, workbooks and data frames."""
