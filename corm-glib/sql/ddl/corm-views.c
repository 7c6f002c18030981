/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/sql/ddl/corm-change-private.h"

/* The column's table, and the relations whose rules use the column in the end. */
#define USERS                                                                                \
  "WITH RECURSIVE users (oid, attnum, depth) AS (\n"                                         \
  "      SELECT attrelid, attnum::integer, 0 FROM pg_attribute\n"                            \
  "        WHERE attrelid = %L::regclass AND attname = %L\n"                                 \
  "      UNION SELECT r.ev_class, NULL, u.depth + 1 FROM users u\n"                          \
  "        JOIN pg_depend d ON d.refclassid = 'pg_class'::regclass AND d.refobjid = u.oid\n" \
  "          AND d.refobjsubid = coalesce(u.attnum, d.refobjsubid)\n"                        \
  "        JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid\n"    \
  "        WHERE r.ev_class <> u.oid AND u.depth < 100)\n"
#define CAN_RESTORE                                                                            \
  "relkind = 'v' AND NOT EXISTS (SELECT 1 FROM pg_default_acl)\n"                              \
  "        AND NOT EXISTS (SELECT 1 FROM pg_attribute WHERE attrelid = c.oid AND (atthasdef\n" \
  "          OR attacl IS NOT NULL OR col_description(c.oid, attnum) IS NOT NULL))\n"

/* PostgreSQL does not change the type of a column that a view uses. This block drops the views,
 * outermost first, and makes them again. It reads them as it runs, so it sees earlier renames. A view
 * that it could not restore exactly stays, and the plan has refused the change. */
static const char block[] =
    "DECLARE v record; redo text[] := '{}'; s text;\n"
    "BEGIN\n"
    "  FOR v IN " USERS
    "    SELECT c.oid, c.oid::regclass::text AS name, reloptions, relowner, relacl\n"
    "      FROM pg_class c JOIN (SELECT oid, max(depth) AS depth FROM users GROUP BY oid) u\n"
    "        ON u.oid = c.oid\n"
    "      WHERE " CAN_RESTORE "      ORDER BY u.depth DESC\n"
    "  LOOP\n"
    "    redo := ARRAY[\n"
    "        'CREATE VIEW ' || v.name\n"
    "          || coalesce(' WITH (' || array_to_string(v.reloptions, ', ') || ')', '')\n"
    "          || ' AS ' || pg_get_viewdef(v.oid),\n"
    "        'COMMENT ON VIEW ' || v.name || ' IS '\n"
    "          || quote_nullable(obj_description(v.oid, 'pg_class')),\n"
    "        'ALTER VIEW ' || v.name || ' OWNER TO ' || v.relowner::regrole]\n"
    "      || ARRAY(SELECT 'GRANT ' || privilege_type || ' ON ' || v.name || ' TO '\n"
    "          || CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END\n"
    "          || CASE WHEN is_grantable THEN ' WITH GRANT OPTION' ELSE '' END\n"
    "        FROM aclexplode(v.relacl))\n"
    "      || ARRAY(SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE tgrelid = v.oid)\n"
    "      || ARRAY(SELECT pg_get_ruledef(oid) FROM pg_rewrite\n"
    "        WHERE ev_class = v.oid AND rulename <> '_RETURN')\n"
    "      || redo;\n"
    "    EXECUTE 'DROP VIEW ' || v.name;\n"
    "  END LOOP;\n"
    "  %s;\n"
    "  FOREACH s IN ARRAY redo LOOP EXECUTE s; END LOOP;\n"
    "END";

char *
corm_ddl_around_views (const CormDialect *dialect, const CormColumn *column, const char *statement)
{
  g_autofree char *table = corm_ddl_format (dialect, "%T", column->table);
  g_autofree char *body = corm_ddl_format (dialect, block, table, column->name, statement);
  g_autoptr (GString) quote = g_string_new ("$corm$");

  while (strstr (body, quote->str) != NULL)
    g_string_insert_c (quote, 1, '_');
  return g_strdup_printf ("DO %s\n%s\n%s", quote->str, body, quote->str);
}

char *
corm_ddl_fixed_views (const CormDialect *dialect, const char *table, const char *column)
{
  return corm_ddl_format (dialect,
                          USERS "SELECT c.oid FROM pg_class c JOIN users u ON u.oid = c.oid "
                                "WHERE u.depth > 0 AND NOT (" CAN_RESTORE ")",
                          table, column);
}
