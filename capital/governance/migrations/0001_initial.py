import django.contrib.auth.models
import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Blob",
            fields=[
                (
                    "digest",
                    models.CharField(
                        help_text="SHA-256 of the content before compression.",
                        max_length=64,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("compressed", models.BinaryField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ChainHead",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sequence", models.PositiveBigIntegerField()),
                ("mac", models.CharField(max_length=64)),
                ("seal", models.CharField(max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name="LegalEntity",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.SlugField(help_text="The stable key in addresses, books and commands.", unique=True)),
                ("name", models.CharField(help_text="As it appears on documents.", max_length=200)),
                (
                    "currency",
                    models.CharField(help_text="The reporting currency, as an ISO code such as EUR.", max_length=3),
                ),
                (
                    "calendar",
                    models.CharField(help_text="TARGET, NYSE, weekdays, or a country code such as GB.", max_length=20),
                ),
                (
                    "notice",
                    models.CharField(
                        blank=True,
                        help_text="Printed on every page and document, such as a note that it is a test.",
                        max_length=300,
                    ),
                ),
                (
                    "sign_off_days",
                    models.PositiveSmallIntegerField(
                        default=1, help_text="Business days that approvers have, from the day of submission."
                    ),
                ),
                (
                    "lei",
                    models.CharField(
                        blank=True,
                        help_text="The legal entity identifier. With the country, it is needed for the xBRL-CSV package.",
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]{20}\\Z", "An LEI is 20 capital letters and digits."
                            )
                        ],
                        verbose_name="LEI",
                    ),
                ),
                (
                    "country",
                    models.CharField(
                        blank=True,
                        help_text="Of the supervisor, as an ISO code such as DE.",
                        max_length=2,
                        validators=[
                            django.core.validators.RegexValidator("^[A-Z]{2}\\Z", "Use an ISO code such as DE.")
                        ],
                    ),
                ),
                (
                    "consolidation",
                    models.CharField(
                        choices=[("individual", "Individual"), ("consolidated", "Consolidated")],
                        default="individual",
                        max_length=20,
                    ),
                ),
                (
                    "accounting",
                    models.CharField(
                        choices=[("ifrs", "IFRS"), ("gaap", "National GAAP")], default="ifrs", max_length=10
                    ),
                ),
                (
                    "disclosure_months",
                    models.PositiveSmallIntegerField(
                        choices=[(3, "Quarter"), (6, "Half-year")],
                        default=6,
                        help_text="What EU MR3 looks back on.",
                        verbose_name="Pillar 3 period",
                    ),
                ),
                (
                    "requires_mfa",
                    models.BooleanField(
                        default=False,
                        help_text="They must have signed in with a code from an authenticator app.",
                        verbose_name="Approvers need a second factor",
                    ),
                ),
                (
                    "time_zone",
                    models.CharField(
                        default="UTC", help_text="Of the nightly close, such as Europe/Berlin.", max_length=60
                    ),
                ),
                (
                    "nightly_start",
                    models.TimeField(
                        blank=True,
                        help_text="From when each business day is closed by itself; before noon, on the next day. Empty turns it off.",
                        null=True,
                    ),
                ),
                (
                    "nightly_deadline",
                    models.TimeField(
                        blank=True,
                        help_text="When the alarm is raised if there is no statement. If it is before the start, on the next day.",
                        null=True,
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "legal entities",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        error_messages={"unique": "A user with that username already exists."},
                        help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                ("first_name", models.CharField(blank=True, max_length=150, verbose_name="first name")),
                ("last_name", models.CharField(blank=True, max_length=150, verbose_name="last name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email address")),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False,
                        help_text="Designates whether the user can log into this admin site.",
                        verbose_name="staff status",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                        verbose_name="active",
                    ),
                ),
                ("date_joined", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date joined")),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
            ],
            options={
                "verbose_name": "user",
                "verbose_name_plural": "users",
                "abstract": False,
            },
            managers=[
                ("objects", django.contrib.auth.models.UserManager()),
            ],
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(help_text="What uses it, such as: nightly load.", max_length=100)),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("created", models.DateTimeField(auto_now_add=True)),
                ("last_used", models.DateField(editable=False, null=True)),
                ("revoked", models.BooleanField(default=False, editable=False)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="tokens", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Approval",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("subject", models.CharField(help_text="The label of the governed model.", max_length=100)),
                ("title", models.TextField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("submitted", "Awaiting approval"),
                            ("approved", "Approved"),
                            ("filed", "Filed"),
                            ("rejected", "Rejected"),
                            ("withdrawn", "Withdrawn"),
                            ("replaced", "Replaced"),
                        ],
                        default="draft",
                        max_length=20,
                    ),
                ),
                (
                    "stages",
                    models.JSONField(default=list, help_text="The roles that must approve, fixed at submission."),
                ),
                ("stages_passed", models.PositiveSmallIntegerField(default=0)),
                ("due", models.DateField(null=True)),
                (
                    "revision",
                    models.PositiveIntegerField(default=0, help_text="Counts the decisions, so that two cannot cross."),
                ),
                (
                    "content",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.blob"
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="approvals",
                        to="governance.legalentity",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                ("sequence", models.PositiveBigIntegerField(primary_key=True, serialize=False)),
                ("time", models.DateTimeField()),
                (
                    "actor",
                    models.CharField(
                        help_text="A username; empty for the command line and the system.", max_length=150
                    ),
                ),
                (
                    "event",
                    models.CharField(
                        choices=[
                            ("record.saved", "Saved a record"),
                            ("record.deleted", "Deleted a record"),
                            ("inputs.loaded", "Loaded inputs"),
                            ("table.edited", "Edited a table of inputs"),
                            ("run.started", "Started a run"),
                            ("run.cancelled", "Cancelled a run"),
                            ("alarm", "Raised an alarm"),
                            ("account.changed", "Changed how an account signs in"),
                            ("results.stored", "Stored results"),
                            ("decision", "Workflow step"),
                            ("role.revoked", "Revoked a role"),
                            ("password.set", "Set a password"),
                            ("document.sealed", "Sealed a document"),
                            ("document.downloaded", "Downloaded a document"),
                            ("statement.outdated", "Marked a statement as outdated"),
                            ("breach.reviewed", "Reviewed a limit breach"),
                            ("token.changed", "Made or revoked an API token"),
                            ("exception.noted", "Explained an exception"),
                        ],
                        max_length=40,
                    ),
                ),
                ("summary", models.TextField()),
                (
                    "details_json",
                    models.TextField(
                        help_text="Text rather than JSON, so that the bytes under the MAC stay as they are."
                    ),
                ),
                ("key_id", models.CharField(max_length=16)),
                (
                    "mac",
                    models.CharField(
                        help_text="HMAC-SHA256 of this entry and of the previous entry's MAC.", max_length=64
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="governance.legalentity",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "audit entries",
                "ordering": ["-sequence"],
            },
        ),
        migrations.CreateModel(
            name="RoleGrant",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("preparer", "Preparer"),
                            ("risk_officer", "Risk officer"),
                            ("senior_approver", "Senior approver"),
                            ("administrator", "Administrator"),
                            ("auditor", "Auditor"),
                            ("regulator", "Regulator"),
                        ],
                        help_text="It counts once another person has approved it.",
                        max_length=20,
                    ),
                ),
                ("revoked", models.BooleanField(default=False, editable=False)),
                (
                    "approval",
                    models.OneToOneField(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="governance.approval",
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.legalentity"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="grants", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "verbose_name": "role",
            },
        ),
        migrations.CreateModel(
            name="Decision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.PositiveIntegerField()),
                (
                    "verb",
                    models.CharField(
                        choices=[
                            ("draft", "Drafted"),
                            ("adopt", "Took effect without approval"),
                            ("submit", "Submitted"),
                            ("approve", "Approved"),
                            ("reject", "Rejected"),
                            ("withdraw", "Withdrawn"),
                            ("replace", "Replaced by a later version"),
                            ("file", "Filed"),
                        ],
                        max_length=20,
                    ),
                ),
                ("signed_as", models.TextField(help_text="The person's name at the time.")),
                (
                    "role",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("preparer", "Preparer"),
                            ("risk_officer", "Risk officer"),
                            ("senior_approver", "Senior approver"),
                            ("administrator", "Administrator"),
                            ("auditor", "Auditor"),
                            ("regulator", "Regulator"),
                        ],
                        max_length=20,
                    ),
                ),
                ("comment", models.TextField(blank=True)),
                (
                    "acknowledged",
                    models.JSONField(default=list, help_text="The codes of the findings that were acknowledged."),
                ),
                (
                    "approval",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="decisions", to="governance.approval"
                    ),
                ),
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.auditentry"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["approval", "revision"],
                "constraints": [
                    models.UniqueConstraint(fields=("approval", "revision"), name="one_decision_per_revision")
                ],
            },
        ),
        migrations.CreateModel(
            name="ApprovalStage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "scope",
                    models.CharField(
                        choices=[
                            ("statements", "Statements"),
                            ("changes", "Changes to parameters, adjustments and roles"),
                        ],
                        help_text="With no stage, one risk officer approves.",
                        max_length=20,
                    ),
                ),
                (
                    "position",
                    models.PositiveSmallIntegerField(help_text="Stages run in this order, each by a different person."),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[("risk_officer", "Risk officer"), ("senior_approver", "Senior approver")],
                        max_length=20,
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="stages", to="governance.legalentity"
                    ),
                ),
            ],
            options={
                "ordering": ["entity", "scope", "position"],
                "constraints": [
                    models.UniqueConstraint(fields=("entity", "scope", "position"), name="one_stage_per_position")
                ],
            },
        ),
        migrations.AddIndex(
            model_name="approval",
            index=models.Index(fields=["entity", "status"], name="governance__entity__691c8d_idx"),
        ),
    ]
