from argparse import ArgumentParser

from capital.governance.models import Role
from reports.management import base
from reports.management.commands import serve


class Command(serve.Command):
    help = "Builds the demo bank and insurer once, and serves them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--no-serve", action="store_true", help="only build it")

    def run(self, options: base.Options) -> None:
        from reports.demo import build  # It brings in pandas, which the other commands do without.

        if not build.is_built():
            with self.progress("Building the demo, which happens once") as show_progress:
                build.build_demo(show_progress)
        usernames = {role.label: build.username(role) for role in Role}
        usernames["Regulator of the insurer"] = build.INSURANCE_REGULATOR
        passwords = build.passwords()
        rows = [(role, username, passwords[username]) for role, username in usernames.items()]
        self.print_table(("Role", "Username", "Password"), rows, numeric=False)
        self.stdout.write(f"\nSign in as {build.username(Role.RISK_OFFICER)}: a statement waits for approval.")
        if not options["no_serve"]:
            super().run(options)
