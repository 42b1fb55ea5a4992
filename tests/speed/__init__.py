"""The speed benchmark behind `make bench`. It times the whole processes of four solvers on the same mesh."""
