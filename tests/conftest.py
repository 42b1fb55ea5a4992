import os
import signal

# A shell's background job ignores Ctrl-C, and so would the commands that the tests start and interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
# A warning is an error in those commands too, as pyproject.toml makes it in the tests themselves.
os.environ["PYTHONWARNINGS"] = "error"
