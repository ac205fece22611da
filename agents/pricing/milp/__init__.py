"""The tight model of DPEV_k, and the solvers that every formulation runs on."""
