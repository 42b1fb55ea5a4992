"""The tests, the problems with exact answers, and the speed benchmark."""
