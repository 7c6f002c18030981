# SPDX-License-Identifier: LGPL-2.1-or-later
"""Usage: load.py MODULE URI. Reads a database through generated Python: see test-generate.py."""

import runpy
import sys
from typing import Any
from urllib.parse import quote

FEW_ROWS = 30

module = runpy.run_path(sys.argv[1])
Corm = module["Corm"]


def follow(value: Any) -> int:
    return len(value) if isinstance(value, Corm.Collection) else isinstance(value, Corm.Entity)


connection = Corm.Connection.open(sys.argv[2])
plan = Corm.Schema.new(connection).validate()
for label, lines in [("action", plan.get_actions()), ("error", plan.get_errors()),
                     ("warning", plan.get_warnings())]:
    for line in lines:
        print(label, line)

with Corm.Manager.new(connection) as manager:
    for info in Corm.Model.get(None).list_classes():
        rows = manager.query(module[info.get_name()]).list()
        names = [member.get_name().replace("-", "_") for member in info.list_members()]
        related = sum(follow(getattr(row, name)) for row in rows if len(rows) <= FEW_ROWS
                      for name in names)
        print("class", quote(info.get_table(), safe=""), len(rows), related)
