from capital.governance.models import Verb
from reports.management.deciding import DecidingCommand


class Command(DecidingCommand):
    help = "Sends a submitted statement back, with a comment."
    verb = Verb.REJECT
