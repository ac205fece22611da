"""The compiled part of the search. Any change in this folder compiles it again."""
