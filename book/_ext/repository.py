"""Find the book's public GitHub address at build time."""

import os
import re
import subprocess
from pathlib import Path

GITHUB = re.compile(
    r"(?:(?:https?|ssh|git)://)?(?:[^@/]+@)?github\.com[:/]([\w.-]+/[\w.-]+?)(?:\.git)?/?"
)


def address(root: Path) -> str | None:
    """From SHIFTPOP_REPOSITORY, else GitHub Actions' own variable, else a GitHub remote; None if none."""
    for variable in ("SHIFTPOP_REPOSITORY", "GITHUB_REPOSITORY"):
        if given := os.environ.get(variable):
            match = GITHUB.fullmatch(given) or GITHUB.fullmatch(f"github.com/{given}")
            if not match:
                raise ValueError(
                    f"{variable} must be OWNER/NAME or a GitHub address, got {given!r}"
                )
            return f"https://github.com/{match[1]}"
    for remote in sorted(
        _git(root, "remote").split(), key=lambda name: name != "origin"
    ):
        if match := GITHUB.fullmatch(_git(root, "remote", "get-url", remote)):
            return f"https://github.com/{match[1]}"  # rebuilt, so that a token in the remote stays private
    return None


def branch(root: Path) -> str:
    named = os.environ.get("SHIFTPOP_BRANCH") or os.environ.get("GITHUB_REF_NAME")
    return named or _git(root, "branch", "--show-current") or "main"


def _git(root: Path, *arguments: str) -> str:
    try:
        return subprocess.run(
            ["git", *arguments], cwd=root, capture_output=True, text=True
        ).stdout.strip()
    except FileNotFoundError:
        return ""
