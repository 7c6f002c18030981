# SPDX-License-Identifier: LGPL-2.1-or-later
"""The parts of the Corm override. Programs reach them through gi.repository.Corm."""
