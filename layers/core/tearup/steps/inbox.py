"""What firms have sent. S3's own list is the truth: events about it come late, twice and out of order."""

from datetime import date

from tearup.aws.bucket import Bucket
from tearup.cycle import places
from tearup.cycle.uploads import Request, Upload


def uploads_of(bucket: Bucket, firm: str, day: date) -> list[Upload]:
    """Every upload whose name is understood. Those of one key come newest first."""
    prefix = places.uploads(firm, day)
    return [
        Upload(firm, day, request, version.key, version.version_id, version.size, version.modified)
        for version in bucket.versions(prefix)
        if (request := Request.named(version.key.removeprefix(prefix)))
    ]
