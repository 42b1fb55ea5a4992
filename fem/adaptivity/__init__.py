"""Where a solved problem needs smaller cells."""
