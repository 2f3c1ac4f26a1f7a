from capital.governance.models import Verb
from reports.management.deciding import DecidingCommand


class Command(DecidingCommand):
    help = "Approves a statement that someone else prepared."
    verb = Verb.APPROVE
