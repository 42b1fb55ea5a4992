"""What the analytic models share: designs, errors for bad input, array helpers and a contact solver."""
