"""Assembly of a body's matrices and internal forces, on scikit-fem's bases."""
