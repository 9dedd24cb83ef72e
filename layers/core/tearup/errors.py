"""The error that a user can fix."""


class Refused(Exception):
    """An input or a request was refused. The message names the cause and is fit to show its sender."""


class NotSignedIn(Refused):
    """The sender has not shown who it is."""


class NotAllowed(Refused):
    """The request is not this sender's to make."""


class NotFound(Refused):
    """There is no such thing, or none that the sender may know of."""


class NotNow(Refused):
    """The request does not fit the state of the day."""


class TooOften(Refused):
    """The sender must wait before it tries again."""
