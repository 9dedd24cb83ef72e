"""What each function may do."""

from aws_cdk import Stack

from tearup.aws.records import CALENDAR, CYCLES, FIRMS, MAIL, RECEIPTS, SETTINGS
from tearup.cycle import places
from tearup_infra.access import Items, Objects, Statements, allow, send_mail
from tearup_infra.storage import Storage


def function_statements(storage: Storage, sender: str, state_machine_arn: str) -> dict[str, Statements]:
    firms, private, items = Objects(storage.firm_bucket), Objects(storage.private_bucket), Items(storage.table)
    mail = send_mail(Stack.of(storage), sender) + items.write(MAIL)
    judge = firms.find_and_read(places.UPLOADS) + items.write(RECEIPTS)
    judge_files = (
        private.find_and_read(places.LISTINGS) + private.write(places.SUBMISSIONS) + firms.write(places.RESULTS)
    )
    count_answers = (
        private.find_and_read(places.TOKENS) + items.write(CYCLES) + allow("states:SendTaskSuccess", state_machine_arn)
    )
    return {
        "start": items.read(CALENDAR, SETTINGS)
        + items.write(CYCLES)
        + allow("states:StartExecution", state_machine_arn),
        "intake": judge + judge_files + count_answers + items.read(FIRMS) + mail,
        "collect": judge + judge_files + items.read(CYCLES),
        "market": private.find_and_read(places.PRICE_DROPS, places.REFERENCE_DATA)
        + private.list(places.LISTINGS)
        + private.write(places.LISTINGS, places.FIXED_PRICES)
        + items.write(CYCLES)
        + mail,
        "cycle": judge
        + count_answers
        + items.read(FIRMS)
        + private.find_and_read(places.STAGED)
        + firms.list(places.RESULTS)
        + firms.write(places.RESULTS)
        + firms.hide(places.RESULTS),
        "solve": items.read(CYCLES)
        + private.read(places.SUBMISSIONS, places.FIXED_PRICES)
        + private.find_and_read(places.PROPOSALS)
        + private.write(places.PROPOSALS),
        "propose": items.write(CYCLES)
        + private.read(places.SUBMISSIONS, places.FIXED_PRICES, places.TOKENS)
        + private.find_and_read(places.PROPOSALS)
        + private.write(places.TOKENS, places.STAGED),
        "match": items.read(CYCLES)
        + private.read(places.SUBMISSIONS, places.PROPOSALS, places.BOOKS)
        + private.write(places.BOOKS)
        + firms.write(places.RESULTS),
        "notify": items.read(CYCLES, FIRMS) + mail,
    }
