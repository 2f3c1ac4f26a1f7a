from argparse import ArgumentParser
from typing import Any

from capital.governance.models import Role
from reports.management.commands import serve


class Command(serve.Command):
    help = "Builds the demo bank and insurer once, and serves them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--no-serve", action="store_true", help="only build it")

    def run(self, options: dict[str, Any]) -> None:
        from reports.demo import build  # It brings in pandas, which the other commands do without.

        if not build.is_built():
            with self.progress("Building the demo, which happens once") as report:
                build.build_demo(report)
        accounts = build.passwords()
        rows = [(role.label, build.username(role), accounts[build.username(role)]) for role in Role]
        rows.append(("Regulator of the insurer", build.INSURANCE_REGULATOR, accounts[build.INSURANCE_REGULATOR]))
        self.table(("Role", "Username", "Password"), rows, numeric=False)
        self.stdout.write(f"\nSign in as {build.username(Role.RISK_OFFICER)}: a statement waits for approval.")
        if not options["no_serve"]:
            super().run(options)
