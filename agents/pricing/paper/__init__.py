"""The formulations of Anjos, Brotcorne and Guillot, in Pyomo, one function per family of rows."""
