# SPDX-License-Identifier: LGPL-2.1-or-later
"""Builds a one-file program as a user would, against the Corm that the environment names."""

import os
import re
import sys
from pathlib import Path

from tap import run

SUFFIXES = {"c": ".c", "vala": ".vala", "python": ".py", "js": ".js"}
TOOLKITS = {"gtk4": r"\b(Gtk|gtk_)", "libadwaita-1": r"\b(Adw|adw_)"}


def build(language: str, source: str, folder: Path) -> list[str]:
    """Returns the command that runs the program in that folder."""
    name = "program" + SUFFIXES[language]
    (folder / name).write_text(source, encoding="utf-8")
    toolkits = [package for package, pattern in TOOLKITS.items() if re.search(pattern, source)]
    packages = ["corm-glib-1.0", *toolkits]

    if language == "c":
        flags = run("pkg-config", "--cflags", "--libs", *packages, cwd=folder).split()
        run("cc", "-Wall", "-Werror", "-Wno-unused-function", "-o", "program", name, *flags,
            cwd=folder)
    elif language == "vala":
        run("valac", "-X", "-w", *(f"--pkg={package}" for package in packages), name, cwd=folder)

    interpreters = {"python": [sys.executable, name], "js": ["gjs", "-m", name]}
    command = interpreters.get(language, ["./program"])
    if toolkits:
        # Two searches for a free display that start from one number may choose the same.
        return ["xvfb-run", f"--server-num={100 + os.getpid() % 20000}", "--auto-servernum", "env",
                "GTK_A11Y=none", "GSK_RENDERER=cairo", "GDK_BACKEND=x11", "GDK_DEBUG=gl-disable",
                "G_DEBUG=fatal-criticals", *command]
    return ["env", "G_DEBUG=fatal-warnings", *command]
