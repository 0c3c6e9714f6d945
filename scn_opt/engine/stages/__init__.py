"""The search for the best design of a network with scenarios or recourse."""
