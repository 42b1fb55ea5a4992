"""The exception for a solve whose answer cannot be trusted."""


class SolveError(RuntimeError):
    """A solve did not converge, or its result failed a check. No value is returned; the message says why."""
