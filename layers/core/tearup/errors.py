"""The error that a user can fix."""


class Refused(Exception):
    """An input or a request was refused. The message names the cause and is fit to show its sender."""
