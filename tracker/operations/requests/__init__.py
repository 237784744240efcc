"""What every use case is made of: a request that checks itself, and a function that answers it."""

from tracker.operations.requests.files import File
from tracker.operations.requests.request import Change, Request
from tracker.operations.requests.use_case import Result, UseCase, use_case

__all__ = ["Change", "File", "Request", "Result", "UseCase", "use_case"]
