"""Reading a paper's printed numbers: in long form, or pasted in the paper's own layout."""
