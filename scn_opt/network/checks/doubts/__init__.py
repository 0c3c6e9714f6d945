"""Warnings of what the tables may say, but the user has probably not meant."""
