"""One setup under one design: who chooses what, who wins, and the best reply."""
