/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/proof/program.h"

#include <unistd.h>

GSubprocess *
program_start (const char *uri, guint number)
{
  g_autofree char *path = g_file_read_link ("/proc/self/exe", NULL);
  g_autofree char *text = g_strdup_printf ("%u", number);
  g_autoptr (GError) error = NULL;
  GSubprocess *child =
      g_subprocess_new (G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_PIPE, &error,
                        path, "--child", uri, text, NULL);

  g_assert_no_error (error);
  return child;
}

const char *
program_get_child_uri (int argc, char **argv, guint *number)
{
  if (argc != 4 || !g_str_equal (argv[1], "--child"))
    return NULL;
  g_log_set_always_fatal (G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL);
  *number = (guint) g_ascii_strtoull (argv[3], NULL, 10);
  return argv[2];
}

void
program_signal (void)
{
  g_assert_cmpint (write (STDOUT_FILENO, "!", 1), ==, 1);
}

gboolean
program_await (GSubprocess *child)
{
  char sign;

  return g_input_stream_read (g_subprocess_get_stdout_pipe (child), &sign, 1, NULL, NULL) == 1;
}
