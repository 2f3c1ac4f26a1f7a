from capital.governance.models import Verb
from reports.management.deciding import DecidingCommand


class Command(DecidingCommand):
    help = "Submits a day's statement for approval."
    verb = Verb.SUBMIT
