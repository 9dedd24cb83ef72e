"""What a firm is told about one of its own uploads."""

from tearup.cycle import places
from tearup.cycle.calendar import local_time
from tearup.cycle.notices import Message, standing_text
from tearup.cycle.uploads import Receipt, Request, Upload, requests_at
from tearup.domain.venue import Venue


def to_file(receipt: Receipt, standing: Receipt | None, venue: Venue, bucket: str, lacking: str = "") -> Message:
    """The reply to a position file or a withdrawal."""
    upload = receipt.upload
    what = (
        "withdrawal" if upload.request is Request.WITHDRAW else f"{upload.request} " * upload.request.is_half + "file"
    )
    verdict = "accepted" if receipt.accepted else "refused"
    state = f"{standing_text(standing, venue)} {lacking}".strip()
    if standing and not receipt.accepted and standing.upload.received_at <= upload.received_at:
        state = f"Your earlier valid file still counts. {state}"
    report = f"s3://{bucket}/{places.results(upload.firm, upload.business_date)}{receipt.report}"
    return Message.of(
        f"{what.capitalize()} {verdict}",
        f"Your {what} received at {_received(upload, venue)} was {verdict}.",
        state,
        receipt.reason,
        f"The full report is {report}" if receipt.report else "",
    )


def to_held_file(upload: Upload, venue: Venue) -> Message:
    return Message.of(
        "File received, not yet checked",
        f"Your file received at {_received(upload, venue)} is safe, but today's listing of series is not loaded yet.",
        "Operations have been told. You will get the verdict when it is loaded; you need not send the file again.",
    )


def to_answer(receipt: Receipt, is_agreed: bool, venue: Venue) -> Message:
    rejects = receipt.upload.request is Request.REJECT
    what = "rejection" if rejects else "approval"
    refusal = "" if receipt.accepted else receipt.reason
    if rejects and receipt.accepted and is_agreed:
        refusal = "Every firm, yours too, had already approved, so the trades stand."
        refusal = "Everyone, you too, had already approved." if venue.is_cme_style else refusal
    verdict = "not counted" if refusal else "recorded"
    return Message.of(
        f"{what.capitalize()} {verdict}",
        f"Your {what} received at {_received(receipt.upload, venue)} was {verdict}.",
        refusal,
    )


def to_misnamed_upload(firm: str, venue: Venue) -> Message:
    return Message.of(
        "Upload not understood",
        "An upload of yours was not used, because its name does not say what it is. It changes nothing.",
        f"Upload to {places.UPLOADS}{firm}/YYYY-MM-DD/ under one of these names: "
        f"{', '.join(request.file_name for request in requests_at(venue))}, withdraw, approve, reject.",
    )


def _received(upload: Upload, venue: Venue) -> str:
    return local_time(upload.received_at, venue, seconds=True)
