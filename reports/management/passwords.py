"""Asks for passwords, and signs in with one."""

import getpass
import os
import sys

from axes.utils import reset as reset_attempts
from django.contrib.auth import authenticate
from django.http import HttpRequest

from capital.engine.core.errors import InputError
from capital.governance.models import User


def read_password(prompt: str) -> str:
    """Takes ATRISK_PASSWORD, or else asks. It is never an argument, which other users of the machine could see."""
    if password := os.environ.get("ATRISK_PASSWORD"):
        return password
    if sys.stdin.isatty():
        return getpass.getpass(prompt)
    return sys.stdin.readline().rstrip("\r\n")


def sign_in(username: str) -> User:
    """The user, once they have given their password."""
    password = read_password(f"Password of {username}: ")
    # With a request, wrong passwords count towards the lock-out here too.
    user = authenticate(HttpRequest(), username=username, password=password)
    if user is None:
        raise InputError("The username or the password is wrong, or the account is locked for now.")
    reset_attempts(username=user.get_username())
    return user
