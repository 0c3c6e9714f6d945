"""The mixed-integer program that the rules write, and its solutions."""
